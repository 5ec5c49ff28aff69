#!/usr/bin/env python3
"""Checks graybit's histograms against numpy's, and its Roaring output against pyroaring.

    scripts/check_exports.py GRAYBIT FILE...

It needs numpy, pyarrow and pyroaring, and tries every numeric column of each Parquet file.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.parquet as pq
from pyroaring import BitMap

Floats = npt.NDArray[np.float64]


class Indexed:
    """A Parquet file's numeric columns, with NaN for null, and its index in a scratch folder."""

    def __init__(self, graybit: Path, data: Path, scratch: Path) -> None:
        self.graybit, self.data, self.scratch = graybit, data, scratch
        table = pq.read_table(data)
        self.columns: dict[str, Floats] = {
            field.name: table[field.name].cast(pa.float64(), safe=False).to_numpy()
            for field in table.schema
            if pa.types.is_integer(field.type) or pa.types.is_floating(field.type)
        }
        self.run("index")

    def run(self, command: str, *words: str | Path) -> str:
        index = ("--index", self.scratch / "index.graybit", "--quiet")
        line = (self.graybit, command, self.data, *index, *words)
        return subprocess.run(line, stdout=subprocess.PIPE, text=True, check=True).stdout

    def histogram(self, *words: str) -> dict[str, Floats]:
        result = json.loads(self.run("histogram", *words, "--format", "json"))
        return dict(zip(result["columns"], np.array(result["rows"], dtype=float).T))

    def complete_rows(self, *names: str) -> list[Floats]:
        """These columns, without the rows in which one of them has no number."""
        keep = np.all([np.isfinite(self.columns[name]) for name in names], axis=0)
        return [self.columns[name][keep] for name in names]


def checks(table: Indexed, x: str, y: str) -> Iterator[tuple[str, bool]]:
    """Each check's name, and whether it holds."""
    [xs] = table.complete_rows(x)
    found, (counts, edges) = table.histogram(x), np.histogram(xs, bins=50)
    yield "default bins", np.array_equal(found["count"], counts)
    yield "edges", np.array_equal(np.append(found["low"], found["high"][-1]), edges)

    xs, ys = table.complete_rows(x, y)
    low, high = (float(value) for value in np.quantile(xs, [0.1, 0.8], method="lower"))
    found = table.histogram(x, "--bins", "17", "--range", f"{low}:{high}", "--weight", y)
    sums, _ = np.histogram(xs, bins=17, range=(low, high), weights=ys)
    yield "weights", np.allclose(found["count"], sums, rtol=1e-9)

    cells, _, _ = np.histogram2d(xs, ys, bins=(12, 7))
    yield (
        "two axes",
        np.array_equal(table.histogram(x, y, "--bins", "12,7")["count"], cells.ravel()),
    )

    output, bound = table.scratch / "rows.roaring", round(low)
    table.run("query", f'SELECT * FROM t WHERE "{x}" < {bound}', "--output", output)
    rows = np.flatnonzero(table.columns[x] < bound).tolist()
    yield "row numbers", list(BitMap.deserialize(output.read_bytes())) == rows


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("graybit", type=Path)
    parser.add_argument("files", nargs="+", type=Path)
    args = parser.parse_args()
    passed = failed = 0
    for data in args.files:
        with tempfile.TemporaryDirectory() as scratch:
            table = Indexed(args.graybit, data, Path(scratch))
            names = list(table.columns)
            for x, y in zip(names, names[1:] + names[:1]):
                for name, holds in checks(table, x, y):
                    passed, failed = passed + holds, failed + (not holds)
                    if not holds:
                        print(f"{data}: {name} differ for {x}, with {y}")
    print(f"exports: {passed} passed, {failed} failed")
    return 1 if failed or not passed else 0


if __name__ == "__main__":
    sys.exit(main())
