#!/usr/bin/env python3
"""Installs the last commit in each of the four supported ways, and runs the main job with each.

    check_packaging.py [--debug] [git] [crate] [wheel] [pip]

Each install goes into a fresh folder or virtual environment outside the checkout, and its sources
are removed before it runs. The builds share target/packaging. It needs git and Rust.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import venv
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = "integrations/python"
PREDICATE = "njets >= 2 AND pt > 20"

# Prints the count three times: from pyarrow alone, as a number, and as the rows of a result.
PYTHON_JOB = f"""
import importlib.resources
import pyarrow.parquet as pq
import graybit

def job(table):
    assert table.build_index(force=True).built == 1
    scanned = pq.read_table("events.parquet", filters=[("njets", ">=", 2), ("pt", ">", 20)])
    print(len(scanned), table.count({PREDICATE!r}), len(table.query("SELECT * WHERE {PREDICATE}")))

for name in ["py.typed", "_engine.pyi"]:
    assert importlib.resources.files("graybit").joinpath(name).is_file(), name
"""
WITHOUT_DASK = """
job(graybit.Table("events.parquet"))
try:
    import graybit.dask
except ImportError as error:
    assert "graybit[dask]" in str(error), error
else:
    raise SystemExit("Dask was installed without being asked for")
"""
WITH_DASK = """
if __name__ == "__main__":
    from distributed import Client
    with Client(n_workers=2, host="127.0.0.1", dashboard_address="127.0.0.1:0"):
        table = graybit.dask.Table("events.parquet")
        job(table)
        assert len(table.to_dask(columns=["pt"]).compute()) == table.count("TRUE")
"""


class Trial:
    """One way of installing, in a folder of its own."""

    def __init__(self, folder: Path, debug: bool) -> None:
        self.folder, self.debug = folder, debug
        self.source, self.home = folder / "source", folder / "installed"
        self.environment = {
            **{name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
            "CARGO_TARGET_DIR": str(ROOT / "target" / "packaging"),
            "MATURIN_PEP517_ARGS": "--profile dev" if debug else "",
        }
        # New files have new times, so cargo takes no other trial's build for theirs.
        self.run("git", "clone", "--quiet", ROOT, self.source)

    def run(self, *words: str | Path, within: Path | None = None) -> str:
        folder = within or self.folder
        done = subprocess.run(
            words, cwd=folder, env=self.environment, stdout=subprocess.PIPE, text=True, check=False
        )
        if done.returncode:
            sys.exit(f"{done.stdout}failed: {' '.join(map(str, words))}")
        return done.stdout

    def cargo_install(self, *words: str | Path) -> None:
        profile = ["--debug"] if self.debug else []
        self.run("cargo", "install", "--quiet", "--locked", "--root", self.home, *profile, *words)

    def pip(self, *words: str | Path) -> None:
        if not self.home.exists():
            venv.create(self.home, with_pip=True)
        quiet = ["--quiet", "--disable-pip-version-check"]
        self.run(self.home / "bin" / "python", "-m", "pip", *quiet, *words)

    def command_job(self) -> str:
        """Returns the count, which must be the same from the index as from a scan."""
        shutil.rmtree(self.source)
        graybit = self.home / "bin" / "graybit"
        self.run(graybit, "generate", "hep", "--rows", "20000", "--output", "events.parquet")
        scanned = self.run(graybit, "count", "events.parquet", PREDICATE, "--quiet")
        self.run(graybit, "index", "events.parquet")
        found = self.run(graybit, "count", "events.parquet", PREDICATE, "--require-index")
        if found != scanned or not 0 < int(found) < 20_000:
            sys.exit(f"the index counts {found!r}, and a scan {scanned!r}")
        if "histogram" not in self.run(graybit, "completions", "bash"):
            sys.exit("the completions lack a command")
        return found.strip()

    def python_job(self, ending: str) -> None:
        count = self.command_job()
        (self.folder / "job.py").write_text(PYTHON_JOB + ending)
        found = self.run(self.home / "bin" / "python", "job.py").split()
        if found != [count] * 3:
            sys.exit(f"the command counts {count}, but pyarrow and the package {found}")


def from_git(trial: Trial) -> None:
    trial.cargo_install("--git", trial.source.as_uri(), "graybit")
    trial.command_job()


def from_crate(trial: Trial) -> None:
    unpacked = trial.source / "unpacked"
    options = ["--quiet", "--locked", "--no-verify", "--target-dir", "packed"]
    trial.run("cargo", "package", "-p", "graybit", *options, within=trial.source)
    [crate] = (trial.source / "packed" / "package").glob("graybit-*.crate")
    crate = crate.rename(trial.folder / crate.name)
    # Nothing but the crate's own files may be at hand, and no workspace above them.
    shutil.rmtree(trial.source)
    with tarfile.open(crate) as archive:
        archive.extractall(unpacked, filter="data")
    for path in unpacked.rglob("*"):
        path.touch()
    trial.cargo_install("--path", unpacked / crate.stem)
    trial.command_job()


def from_wheel(trial: Trial) -> None:
    trial.pip("wheel", "--no-deps", "--wheel-dir", "wheels", trial.source / PACKAGE)
    [wheel] = (trial.folder / "wheels").glob("graybit-*-abi3-*.whl")
    trial.pip("install", wheel)
    trial.python_job(WITHOUT_DASK)


def from_pip(trial: Trial) -> None:
    # The pip that comes with Python 3.11 refuses a URL without a host.
    url = trial.source.as_uri().replace("file://", "git+file://localhost", 1)
    trial.pip("install", f"graybit[dask] @ {url}#subdirectory={PACKAGE}")
    trial.python_job(WITH_DASK)


WAYS: dict[str, Callable[[Trial], None]] = {
    "git": from_git,
    "crate": from_crate,
    "wheel": from_wheel,
    "pip": from_pip,
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("ways", nargs="*", metavar="WAY", help="by default all four")
    parser.add_argument("--debug", action="store_true", help="build with the dev profile")
    arguments = parser.parse_args()
    if unknown := set(arguments.ways) - set(WAYS):
        parser.error(f"expected some of {', '.join(WAYS)}, but found {', '.join(sorted(unknown))}")
    for name in arguments.ways or WAYS:
        with tempfile.TemporaryDirectory(prefix="graybit-packaging-") as folder:
            WAYS[name](Trial(Path(folder), arguments.debug))
        print(f"{name}: installed, and ran the job", flush=True)


if __name__ == "__main__":
    main()
