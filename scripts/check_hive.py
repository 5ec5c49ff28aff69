#!/usr/bin/env python3
"""Checks graybit against DuckDB on a Hive folder that changes. Needs pyarrow, DuckDB and Polars.

    check_hive.py target/release/graybit

The script changes the folder in stages. After each, every statement must give DuckDB's answer, and
Polars and pyarrow must still read the folder. The exit status is 1 at the first difference.
"""

import argparse
import datetime as dt
import json
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

CITIES = ["Zürich", "São Paulo", "a/b=c", "50%", None]

# Each has a total order, and sums only what floats hold exactly.
STATEMENTS = [
    "SELECT count(*) FROM t",
    "SELECT * FROM t WHERE pt > 99 ORDER BY id",
    "SELECT count(*), sum(pt), min(day), max(city) FROM t WHERE year = 2024 AND pt > 20.3",
    "SELECT id FROM t WHERE city IS NULL AND hits BETWEEN 3 AND 4 AND pt < 5 ORDER BY id",
    "SELECT count(*) FROM t WHERE NOT (city IN ('Zürich', 'a/b=c') OR hits < 2)",
    "SELECT count(*) FROM t WHERE day >= DATE '2024-02-29' OR pt IS NULL",
    "SELECT count(DISTINCT day) FROM t WHERE city LIKE '%o P%' AND hits > year - 2020",
    "SELECT year, city, count(pt), max(hits) FROM t GROUP BY year, city ORDER BY year, city",
    "SELECT filename, count(*) FROM t WHERE hits = 0 GROUP BY filename ORDER BY filename",
    "SELECT id, file_row_number FROM t WHERE pt < 0.5 ORDER BY id",
]


def require(what: str, found: object, expected: object) -> None:
    if found != expected:
        sys.exit(f"{what}\n  found:    {found!s:.300}\n  expected: {expected!s:.300}")


class Folder:
    """A data set on disk, and the readers that must agree on it."""

    def __init__(self, binary: Path, path: Path) -> None:
        self.binary, self.path = binary, path
        self.random = random.Random(1)
        self.ids = 0

    def files(self) -> list[Path]:
        return sorted(self.path.rglob("*.parquet"))

    def append(self, day: dt.date, rows: int) -> None:
        draw, ids = self.random, range(self.ids, self.ids + rows)
        self.ids += rows
        table = pa.table(
            {
                "id": ids,
                "pt": [draw.randrange(400) / 4 if draw.random() < 0.9 else None for _ in ids],
                "hits": pa.array([draw.randrange(8) for _ in ids], pa.int32()),
                "year": [day.year] * rows,
                "day": [day] * rows,
                "city": [draw.choice(CITIES) for _ in ids],
            }
        )
        pq.write_to_dataset(table, self.path, partition_cols=["year", "day", "city"])

    def graybit(self, command: str, *words: str) -> list[dict[str, Any]]:
        line = [str(self.binary), command, str(self.path), *words, "--format", "json", "--quiet"]
        ran = subprocess.run(line, capture_output=True, encoding="utf-8", check=False)
        require(f"graybit {command} failed: {ran.stderr}", ran.returncode, 0)
        return [json.loads(result) for result in ran.stdout.splitlines()]

    def index(self, built: int, removed: int) -> None:
        [summary] = self.graybit("index")
        row = dict(zip(summary["columns"], summary["rows"][0], strict=True))
        require("indexes built and removed", (row["built"], row["removed"]), (built, removed))
        self.graybit("verify")
        self.check("indexed", "--require-index")

    def check(self, stage: str, *flags: str) -> None:
        peer = duckdb.connect()
        glob = str(self.path / "**" / "*.parquet").replace("'", "''")
        source = f"FROM read_parquet('{glob}', hive_partitioning = true)"
        results = self.graybit("query", ";".join(STATEMENTS), *flags)
        for sql, result in zip(STATEMENTS, results, strict=True):
            rows = peer.sql(sql.replace("FROM t", source)).fetchall()
            require(f"{stage}: {sql}", result["rows"], json.loads(json.dumps(rows, default=str)))

        total = results[0]["rows"][0][0]
        require(f"{stage}: Polars' rows", pl.scan_parquet(self.path).collect().height, total)
        table = pq.read_table(self.path, partitioning=None)
        require(f"{stage}: pyarrow's rows", table.num_rows, total)
        print(f"{stage}: {len(STATEMENTS)} answers agree on {len(self.files())} files")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    binary = parser.parse_args().binary.resolve()
    with tempfile.TemporaryDirectory() as temporary:
        folder = Folder(binary, Path(temporary) / "données d'été")
        for day in (dt.date(2023, 12, 31), dt.date(2024, 2, 28), dt.date(2024, 2, 29)):
            folder.append(day, 5000)
        folder.check("not indexed")
        folder.index(built=3 * len(CITIES), removed=0)

        folder.append(dt.date(2025, 1, 1), 2000)
        folder.check("files added")
        folder.index(built=len(CITIES), removed=0)

        for file in folder.files()[4:7]:
            table = pq.ParquetFile(file).read()
            pq.write_table(table.slice(table.num_rows // 2), file)
        folder.check("files replaced")
        folder.index(built=3, removed=0)

        shutil.rmtree(folder.path / "year=2023")
        folder.files()[0].unlink()
        folder.check("files removed", "--require-index")
        folder.index(built=0, removed=len(CITIES) + 1)


if __name__ == "__main__":
    main()
