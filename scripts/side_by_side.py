#!/usr/bin/env python3
"""Times graybit beside DuckDB on random queries, and checks that the answers agree.

    scripts/side_by_side.py                  makes three tables, and prints the README's figures
    scripts/side_by_side.py my.parquet       uses your own file, which is only read, and adds Polars

The first run builds graybit, and installs the Python packages that it needs into
target/side-by-side. The queries are random filters with constants from the data. graybit's time is
that of one process, from its start to its end, that runs them all; DuckDB and Polars are already
running and have seen the file. The exit status is 1 if any answer differs from DuckDB's.
docs/benchmarks.md describes the tables and the method.
"""

import argparse
import ctypes
import json
import math
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from random_queries import MAX_RESULT_ROWS, aggregate_queries, quoted, row_queries, sample_columns

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / "target" / "side-by-side"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
DUCKDB = "duckdb==2.0.1"
OWN_FILE_PACKAGES = [DUCKDB, "polars==2.2.0"]
# DuckDB needs pytz to return a timestamp that has a zone. The other two make tables.
HEADLINE_PACKAGES = [DUCKDB, "pytz", "pyarrow==26.0.1", "tpchgen-cli==4.0.0"]

KIND_LABELS = {
    "count": "`count(*)`",
    "average": "`avg(x)`",
    "group": "`GROUP BY`",
    "rows": f"Up to {MAX_RESULT_ROWS} whole rows",
}

T = TypeVar("T")
Rows = Sequence[Sequence[Any]]
Peer = Callable[[str], Rows]


def enter_environment(packages: list[str]) -> None:
    """Starts this script again in its own environment, which it makes if need be."""
    if Path(sys.prefix).resolve() == ENVIRONMENT.resolve():
        return
    python = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
    if not python.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    run(python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *packages)
    sys.exit(subprocess.call([python, __file__, *sys.argv[1:]]))


def run(*words: str | Path) -> str:
    """The command's standard output. It reports its own failure."""
    done = subprocess.run(words, stdout=subprocess.PIPE, encoding="utf-8", check=False)
    if done.returncode:
        sys.exit(f"`{Path(words[0]).name} {words[1]}` failed. {done.stdout[-300:]}")
    return done.stdout


def timed(work: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def report_progress(message: str) -> None:
    print(message, file=sys.stderr)


# The engines


@dataclass
class Graybit:
    """The command, on one Parquet file whose index is kept in a scratch folder."""

    binary: Path
    data: Path
    scratch: Path

    @property
    def index(self) -> Path:
        return self.scratch / "index.graybit"

    def build(self) -> float:
        """Builds the index from nothing, and returns the seconds that took."""
        self.index.unlink(missing_ok=True)
        return timed(partial(run, self.binary, "index", self.data, "--index", self.index))[0]

    def answer(self, statements: list[str], runs: int = 3) -> tuple[float, list[Rows]]:
        """The median seconds of a process that runs all the statements, and their results."""
        script = self.scratch / "queries.sql"
        script.write_text(";\n".join(statements), encoding="utf-8")
        words = ("query", self.data, "--index", self.index, "--require-index", "--file", script)
        done = [timed(partial(run, self.binary, *words, "--format", "json")) for _ in range(runs)]
        lines = done[0][1].rstrip("\n").split("\n")
        results = [json.loads(line, parse_float=Decimal)["rows"] for line in lines]
        return statistics.median(seconds for seconds, _ in done), results

    def count_rows(self, predicates: list[str]) -> list[int]:
        statements = [f"SELECT count(*) FROM t WHERE {where}" for where in predicates]
        return [rows[0][0] for rows in self.answer(statements, runs=1)[1]]


def connect_duckdb(data: Path) -> Any:
    """A connection in which `t` is the Parquet file."""
    import duckdb

    db = duckdb.connect()
    db.execute("SET parquet_metadata_cache = true; SET enable_progress_bar = false")
    db.execute(f"CREATE VIEW t AS FROM read_parquet({quoted(str(data))})")
    return db


def ask_peer(peer: Peer, statements: list[str]) -> tuple[float, list[Rows]]:
    """The seconds that a warmed-up peer takes for all the statements, and their results."""
    peer(statements[0])
    return timed(lambda: [peer(sql) for sql in statements])


# Checking answers


def same_value(ours: Any, theirs: Any) -> bool:
    """Whether a value in graybit's JSON equals the Python value that DuckDB returned."""
    if ours is None or theirs is None:
        return ours is theirs
    if isinstance(theirs, date):  # A datetime is a date too.
        return type(theirs).fromisoformat(ours) == theirs
    if not isinstance(theirs, float):
        return bool(ours == theirs)
    number = float(ours)
    if math.isnan(theirs):
        return math.isnan(number)
    # Means may differ in their last digits, since they are added up in another order.
    if math.isclose(number, theirs, rel_tol=1e-9, abs_tol=1e-12):
        return True
    # graybit prints an f32 with the fewest digits that identify it, and DuckDB widens it.
    return ctypes.c_float(number).value == theirs


def same_rows(ours: Rows, theirs: Rows) -> bool:
    return len(ours) == len(theirs) and all(
        len(a) == len(b) and all(map(same_value, a, b)) for a, b in zip(ours, theirs)
    )


def count_differences(statements: list[str], ours: list[Rows], duckdbs: list[Rows]) -> int:
    """Prints each statement on whose answer the two disagree, and returns their number."""
    differences = 0
    for sql, found, wanted in zip(statements, ours, duckdbs, strict=True):
        if not same_rows(found, wanted):
            differences += 1
            print(f"The answers differ: {sql}\n  graybit: {found}\n  DuckDB:  {wanted}")
    return differences


# The user's own file


def compare_on_file(graybit: Graybit, queries: int, seed: int) -> int:
    """Prints the times of the three engines, and returns how many answers differ from DuckDB's."""
    import polars

    data, build = graybit.data, graybit.build()
    sizes = (
        f"{graybit.index.stat().st_size / 1e6:.1f} MB, beside {data.stat().st_size / 1e6:.1f} MB"
    )
    print(f"The index took {build:.2f} s to build, and has {sizes} of Parquet.\n")

    db = connect_duckdb(data)
    frames = polars.SQLContext(t=polars.scan_parquet(data))
    peers: list[Peer] = [
        lambda sql: db.execute(sql).fetchall(),
        lambda sql: frames.execute(sql, eager=True).rows(),
    ]
    columns = sample_columns(db)
    if not columns:
        sys.exit(f"{data} has no column of numbers, strings or dates to filter on.")

    print(f"{'ms for a query':16}{'graybit':>9}{'DuckDB':>18}{'Polars':>18}")
    differences = 0
    for kind, statements in aggregate_queries(random.Random(seed), columns, queries).items():
        ours, found = graybit.answer(statements)
        theirs = [ask_peer(peer, statements) for peer in peers]
        cells = (
            f"{1e3 * seconds / queries:9.1f} ({seconds / ours:5.1f}x)" for seconds, _ in theirs
        )
        print(f"{kind:16}{1e3 * ours / queries:9.2f}{''.join(cells)}")
        differences += count_differences(statements, found, theirs[0][1])
    return differences


# The README's figures


def make_tables(binary: Path, folder: Path, hep_rows: str, tpch_scale: str) -> list[Path]:
    """Writes the three tables into the folder, and returns their paths."""
    import duckdb

    hep, flights, lineitem = (folder / f"{t}.parquet" for t in ("hep", "nycflights13", "lineitem"))
    run(binary, "generate", "hep", "--rows", hep_rows, "--output", hep, "--quiet")
    run(sys.executable, ROOT / "scripts" / "fetch_tables.py", folder, flights.stem)
    with tempfile.TemporaryDirectory(dir=folder) as generated:
        options = ("--scale-factor", tpch_scale, "--tables", "lineitem", "--quiet")
        run(PROGRAMS / "tpchgen-cli", "parquet", *options, "--output-dir", generated)
        # The comment is random prose, which nobody filters with a range or an IN list.
        source = quoted(str(Path(generated) / lineitem.name))
        duckdb.execute("SET enable_progress_bar = false")
        duckdb.execute(
            f"COPY (SELECT * EXCLUDE l_comment FROM {source}) TO {quoted(str(lineitem))}"
        )
    return [hep, flights, lineitem]


def rounded(number: float) -> str:
    """Two significant digits, or all those before the point."""
    return f"{number:.{max(0, 1 - math.floor(math.log10(float(f'{number:.2g}'))))}f}"


def span(numbers: list[float]) -> str:
    """The lowest and the highest as `a–b`, or one number if both round to the same."""
    return "–".join(dict.fromkeys(rounded(end(numbers)) for end in (min, max)))


def measure_table(graybit: Graybit, queries: int, seed: int) -> tuple[dict[str, str], int]:
    """One table's cells by the labels of their rows, and how many answers differ from DuckDB's."""
    build = statistics.median(graybit.build() for _ in range(3))
    db = connect_duckdb(graybit.data)
    columns = sample_columns(db)
    gains: dict[str, list[float]] = {kind: [] for kind in KIND_LABELS}
    count_ms, differences = [], 0
    for rng in (random.Random(seed), random.Random(seed + 1)):
        workload = aggregate_queries(rng, columns, queries)
        # DuckDB takes several times longer over whole rows, so there are fewer of those.
        workload["rows"] = row_queries(rng, columns, math.ceil(queries / 5), graybit.count_rows)
        for kind, statements in workload.items():
            ours, found = graybit.answer(statements)
            theirs, wanted = ask_peer(lambda sql: db.execute(sql).fetchall(), statements)
            differences += count_differences(statements, found, wanted)
            gains[kind].append(theirs / ours)
            if kind == "count":
                count_ms.append(1e3 * ours / queries)

    data_bytes, index_bytes = graybit.data.stat().st_size, graybit.index.stat().st_size
    cells = {
        "Rows": f"{db.execute('SELECT count(*) FROM t').fetchone()[0]:,}",
        **{label: f"{span(gains[kind])}×" for kind, label in KIND_LABELS.items()},
        "Time of a count": f"{span(count_ms)} ms",
        "Time to build the index": f"{rounded(build)} s",
        "Size of the Parquet file": f"{rounded(data_bytes / 1e6)} MB",
        "Size of the index": f"{rounded(index_bytes / 1e6)} MB",
    }
    return cells, differences


def compare_on_tables(tables: list[Graybit], queries: int, seed: int) -> int:
    """Prints the README's table as Markdown, and returns how many answers differ from DuckDB's."""
    import duckdb

    columns, differences = [], 0
    for graybit in tables:
        report_progress(f"Measuring {graybit.data.stem}")
        cells, differing = measure_table(graybit, queries, seed)
        columns.append(cells)
        differences += differing

    (threads,) = duckdb.execute("SELECT current_setting('threads')").fetchall()[0]
    print(f"Beside DuckDB {duckdb.__version__}, on {threads} threads; × is times faster.\n")
    print("| |", " | ".join(f"`{graybit.data.stem}`" for graybit in tables), "|")
    print("|---|" + "--:|" * len(tables))
    for label in columns[0]:
        print(f"| {label} |", " | ".join(cells[label] for cells in columns), "|")
    return differences


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("file", nargs="?", type=Path, help="default: the README's three tables")
    parser.add_argument("--queries", type=int, default=100, help="of each kind (default 100)")
    parser.add_argument("--seed", type=int, default=1, help="draws other queries")
    parser.add_argument("--graybit", type=Path, help="the binary (default: build this checkout)")
    tables = parser.add_argument_group("without a file")
    tables.add_argument("--rows", default="10_000_000", help="of hep (default 10 million)")
    tables.add_argument("--tpch-scale", default="1", help="of lineitem (default 1: 6 million rows)")
    tables.add_argument("--keep", type=Path, metavar="FOLDER", help="leaves the three tables there")
    args = parser.parse_args()
    if args.file and not args.file.is_file():
        parser.error(f"{args.file} is not a file")
    if args.queries < 1:
        parser.error("--queries must be at least 1")
    return args


def build_graybit() -> Path:
    target = ROOT / "target"
    run(
        "cargo",
        "build",
        "--release",
        "--manifest-path",
        ROOT / "Cargo.toml",
        "--target-dir",
        target,
    )
    return target / "release" / "graybit"


def main() -> int:
    args = parse_arguments()
    enter_environment(OWN_FILE_PACKAGES if args.file else HEADLINE_PACKAGES)
    binary = args.graybit or build_graybit()
    with tempfile.TemporaryDirectory(prefix="graybit-") as temporary:
        scratch = Path(temporary)
        if args.file:
            graybit = Graybit(binary, args.file, scratch)
            differences = compare_on_file(graybit, args.queries, args.seed)
        else:
            report_progress("Making the tables")
            folder = args.keep or scratch
            folder.mkdir(parents=True, exist_ok=True)
            paths = make_tables(binary, folder, args.rows, args.tpch_scale)
            tables = [Graybit(binary, path, scratch) for path in paths]
            differences = compare_on_tables(tables, args.queries, args.seed)
    print(f"\n{differences or 'No'} answers differ from DuckDB's.")
    return 1 if differences else 0


if __name__ == "__main__":
    sys.exit(main())
