#!/usr/bin/env python3
"""Writes the tables and indexes that the tests keep for a new format version. Needs pyarrow.

    make_formats.py target/release/graybit tests/formats/VERSION

Every later release is tested on these files. The folder must not exist yet, because the files of a
released version are never written again.
"""

import argparse
import subprocess
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

CODECS = ["auto", "vlc", "wah", "bbc", "concise", "dgap", "rrr", "bsp", "roaring"]
FLOATS = [float("nan"), float("inf"), float("-inf"), -0.0, 0.0]


def scattered(row: int) -> int:
    """A number from 0 to 100, in no order."""
    return row * 37 % 101


def types() -> pa.Table:
    """101 rows with every kind of key. In each column, every tenth row is null."""

    def column(kind: pa.DataType, value: Callable[[int], object]) -> pa.Array:
        return pa.array([value(scattered(row)) if row % 10 else None for row in range(101)], kind)

    def real(n: int) -> float:
        return FLOATS[n] if n < len(FLOATS) else (n - 50) / 4

    def decimal(n: int) -> Decimal:
        return Decimal(n - 50) / 4

    return pa.table(
        {
            "nothing": pa.nulls(101),
            "flag": column(pa.bool_(), lambda n: n % 3 == 0),
            "i8": column(pa.int8(), lambda n: n - 50),
            "i64": column(pa.int64(), lambda n: (n - 50) ** 11),
            "u32": column(pa.uint32(), lambda n: n * 1000),
            "u64": column(pa.uint64(), lambda n: 2**64 - 1 - n**9),
            "repeats": column(pa.float64(), lambda n: n % 9 / 7),
            "f16": column(pa.float32(), real).cast(pa.float16()),
            "f32": column(pa.float32(), real),
            "f64": column(pa.float64(), real),
            "d9": column(pa.decimal128(9, 2), decimal),
            "d38": column(pa.decimal128(38, 4), decimal),
            "d76": column(pa.decimal256(76, 6), decimal),
            "day": column(pa.date32(), lambda n: n - 50),
            "at_ms": column(pa.timestamp("ms"), lambda n: n * 3_600_000),
            "at_ns": column(pa.timestamp("ns", "UTC"), lambda n: n),
            "clock_ms": column(pa.time32("ms"), lambda n: n * 60_000),
            "clock_us": column(pa.time64("us"), lambda n: n),
            "span": column(pa.duration("ms"), lambda n: n),
            "text": column(pa.string(), lambda n: "é" * (n % 4) + str(n)),
            "label": column(pa.string(), lambda n: "abc"[: n % 4]).dictionary_encode(),
            "bytes": column(pa.binary(), lambda n: bytes([255 - n]) * (n % 3)),
            "fixed": column(pa.binary(2), lambda n: bytes([n, 0])),
            "muon": column(pa.struct([("pt", pa.float32())]), lambda n: {"pt": n}),
            "hits": column(pa.list_(pa.int8()), lambda n: [n] * (n % 3)),
        }
    )


def runs() -> pa.Table:
    """70,000 rows whose bit vectors have long runs, lone bits and a stretch of noise."""
    rows = range(70_000)
    return pa.table(
        {
            "slow": pa.array([row // 9000 for row in rows], pa.int8()),
            "rare": pa.array([row % 997 == 0 for row in rows]),
            "burst": pa.array([scattered(row) if 16_000 <= row < 17_000 else None for row in rows]),
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("folder", type=Path)
    arguments = parser.parse_args()
    folder: Path = arguments.folder
    folder.mkdir(parents=True)

    def store(name: str, table: pa.Table, indexes: dict[str, str], int96: bool = False) -> None:
        data = folder / f"{name}.parquet"
        pq.write_table(
            table,
            data,
            compression="zstd",
            use_deprecated_int96_timestamps=int96,
            store_schema=not int96,
        )
        for variant, flags in indexes.items():
            index = folder / f"{name}-{variant}.graybit"
            command = [arguments.binary, "index", data, "--index", index, "--quiet"]
            subprocess.run([*command, *flags.split()], check=True)

    store(
        "types",
        types(),
        {
            "range": "--bins 3 --encoding range --order-by label,flag",
            "no-values": "--bins 3 --encoding equality --no-values --order lex",
        },
    )
    bins = "--bins 2 --bins slow=8"
    store("runs", runs(), {name: f"--codec {name} {bins} --order none" for name in CODECS})
    store("sorted", runs(), {"gray": f"{bins} --order-by rare"})
    partitions = pa.table({"n": pa.array([row // 300_000 for row in range(2**20 + 1)], pa.int8())})
    store("partitions", partitions, {"bbc": "--codec bbc --encoding range --order none"})
    centuries = pa.array([n * 10**15 * 4 for n in range(-8, 9)], pa.timestamp("us"))
    store("int96", pa.table({"at": centuries}), {"wide": "--bins 3"}, int96=True)


if __name__ == "__main__":
    main()
