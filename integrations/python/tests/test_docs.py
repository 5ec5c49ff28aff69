"""The worked analysis and the examples in the docs, each run in an empty folder."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest

PACKAGE = Path(__file__).parents[1]
DOCS = PACKAGE.parents[1] / "docs"


def run(folder, *words):
    command = [sys.executable, *words]
    return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout


def test_the_analysis_finds_the_peak_and_exports_its_events(tmp_path):
    run(tmp_path, "-m", "graybit", "generate", "hep", "--rows", "50000", "--output", "e.parquet")
    printed = run(tmp_path, PACKAGE / "examples" / "analysis.py", "e.parquet", "results")
    assert re.search("peak is between 9[01] and 9[12] GeV", printed)
    assert "after the cuts" in (tmp_path / "results" / "mass.svg").read_text()

    e = pq.read_table(tmp_path / "e.parquet").to_pandas()
    chosen = ((e.nmuons >= 2) | (e.nelectrons >= 2)) & (e.pt > 20) & (e.eta.abs() < 2.4)
    chosen &= (e.isolation < 0.15) & (e.met < 30) & e.mass.between(81, 101)
    exported = pq.read_table(tmp_path / "results" / "candidates.parquet")
    assert exported.num_rows > 100
    np.testing.assert_array_equal(exported["file_row_number"], np.flatnonzero(chosen))
    np.testing.assert_array_equal(exported["mass"], e.mass[chosen])


@pytest.mark.parametrize("page", ["python.md", "scaling.md", "../README.md"])
def test_a_pages_examples_run_from_top_to_bottom(tmp_path, page):
    text = (DOCS / page).read_text()
    commands = re.findall(r"^graybit (generate .*)$", text, re.MULTILINE)
    blocks = re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert commands and blocks
    for folder in re.findall(r"^mkdir -p (.*)$", text, re.MULTILINE):
        for name in folder.split():
            (tmp_path / name).mkdir(parents=True)
    for command in commands:
        run(tmp_path, "-m", "graybit", *command.split(), "--rows", "20000")
    (tmp_path / "page.py").write_text("\n".join(blocks))
    assert run(tmp_path, "-W", "error::UserWarning:__main__", "page.py")
