#!/usr/bin/env python3
"""Times graybit beside DuckDB and Polars on one Parquet file, and checks that the answers agree.

    scripts/side_by_side.py                  on a generated table of 10 million rows
    scripts/side_by_side.py my.parquet       on your own file, which is only read

The first run builds graybit, and installs DuckDB and Polars into target/side-by-side. The queries are
random filters with constants from the data. graybit's time is that of one process, from its start to
its end, that runs them all; the other two are already running and have seen the file.
"""

import argparse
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
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / "target" / "side-by-side"
PEERS = ["duckdb==2.0.1", "polars==2.2.0"]
INTEGERS = {"TINYINT", "SMALLINT", "INTEGER", "BIGINT"}
NUMBERS = INTEGERS | {"FLOAT", "DOUBLE"}

Rows = Sequence[Sequence[Any]]


@dataclass
class Column:
    name: str
    type: str
    literals: list[str]
    """A sample of its values as SQL, ascending."""

    def is_category(self) -> bool:
        return self.type in INTEGERS | {"VARCHAR"} and len(set(self.literals)) <= 250


def quoted(text: str, mark: str = "'") -> str:
    return mark + text.replace(mark, 2 * mark) + mark


def decimal(number: float) -> str:
    """Six digits and no exponent, with which DuckDB would compare a FLOAT as a DOUBLE."""
    return format(Decimal(f"{round(number, 20):.6g}"), "f")


def enter_environment() -> None:
    """Starts this script again in its own environment, which it makes if need be."""
    if Path(sys.prefix).resolve() == ENVIRONMENT.resolve():
        return
    python = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    run(python, "-m", "pip", "install", "--quiet", *PEERS)
    sys.exit(subprocess.call([python, __file__, *sys.argv[1:]]))


def run(*words: str | Path) -> str:
    """The command's standard output. It reports its own failure."""
    done = subprocess.run(words, stdout=subprocess.PIPE, encoding="utf-8", check=False)
    if done.returncode:
        sys.exit(f"`{Path(words[0]).name} {words[1]}` failed. {done.stdout[-300:]}")
    return done.stdout


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def sample_columns(db: Any) -> list[Column]:
    """The columns of numbers, strings and dates that have more than one value."""
    db.execute("CREATE TABLE drawn AS FROM t USING SAMPLE reservoir(2000 ROWS) REPEATABLE (1)")
    forms: dict[str, Callable[[Any], str]] = {
        "VARCHAR": quoted,
        "DATE": lambda day: f"DATE '{day}'",
        "FLOAT": decimal,
        "DOUBLE": decimal,
    }
    columns = []
    for name, kind, *_ in db.execute("DESCRIBE drawn").fetchall():
        if kind in NUMBERS or kind in forms:
            sql = quoted(name, '"')
            # Polars refuses a literal of too many digits, and Python a date beyond these years.
            ends = "'0001-01-01' AND '9999-12-31'" if kind == "DATE" else "-1e15 AND 1e15"
            usable = f"{sql} BETWEEN {ends}" if kind != "VARCHAR" else f"{sql} IS NOT NULL"
            values = db.execute(f"SELECT {sql} FROM drawn WHERE {usable} ORDER BY 1").fetchall()
            columns.append(Column(sql, kind, [forms.get(kind, str)(value) for (value,) in values]))
    return [column for column in columns if len(set(column.literals)) > 1]


def predicate(rng: random.Random, columns: list[Column]) -> str:
    terms = []
    for column in rng.sample(columns, min(len(columns), rng.randint(1, 5))):
        places = sorted(rng.randrange(len(column.literals)) for _ in range(2))
        low, high = (column.literals[place] for place in places)
        forms = [f"< {high}", f">= {low}", f"BETWEEN {low} AND {high}"]
        test = f"IN ({low}, {high})" if column.type == "VARCHAR" else rng.choice(forms)
        terms.append(f"{column.name} {test}")
    return " AND ".join(terms)


def workloads(rng: random.Random, columns: list[Column], count: int) -> dict[str, list[str]]:
    """The statements of each kind that the table has columns for."""
    templates = {
        "count": "SELECT count(*) FROM t WHERE {where}",
        "average": "SELECT avg({name}) FROM t WHERE {where}",
        "group": "SELECT {name}, count(*) FROM t WHERE {where} GROUP BY {name} ORDER BY {name}",
    }
    subjects = {
        "count": columns,
        "average": [column for column in columns if column.type in NUMBERS],
        "group": [column for column in columns if column.is_category()],
    }
    return {
        kind: [
            template.format(name=rng.choice(subjects[kind]).name, where=predicate(rng, columns))
            for _ in range(count)
        ]
        for kind, template in templates.items()
        if subjects[kind]
    }


def agree(ours: Rows, theirs: Rows) -> bool:
    """Means may differ in their last digits, since they are added up in another order."""

    def same(a: Any, b: Any) -> bool:
        if isinstance(b, float) and a is not None:
            both_nan = math.isnan(float(a)) and math.isnan(b)
            return both_nan or math.isclose(float(a), b, rel_tol=1e-9, abs_tol=1e-12)
        return bool(a == b)

    return len(ours) == len(theirs) and all(all(map(same, a, b)) for a, b in zip(ours, theirs))


def ask_all(peer: Callable[[str], Rows], statements: list[str]) -> list[Rows]:
    return [peer(sql) for sql in statements]


def compare(graybit: Path, data: Path, scratch: Path, queries: int, seed: int) -> int:
    """Prints the times, and returns how many answers differ from DuckDB's."""
    import duckdb
    import polars

    index, script = scratch / "index.graybit", scratch / "queries.sql"
    build, _ = timed(lambda: run(graybit, "index", data, "--index", index))
    sizes = f"{index.stat().st_size / 1e6:.1f} MB, beside {data.stat().st_size / 1e6:.1f} MB"
    print(f"The index took {build:.2f} s to build, and has {sizes} of Parquet.\n")

    db = duckdb.connect()
    db.execute("SET parquet_metadata_cache = true; SET enable_progress_bar = false")
    db.execute(f"CREATE VIEW t AS FROM read_parquet({quoted(str(data))})")
    frames = polars.SQLContext(t=polars.scan_parquet(data))
    peers: list[Callable[[str], Rows]] = [
        lambda sql: db.execute(sql).fetchall(),
        lambda sql: frames.execute(sql, eager=True).rows(),
    ]
    columns = sample_columns(db)
    if not columns:
        sys.exit(f"{data} has no column of numbers, strings or dates to filter on.")

    print(f"{'ms for a query':16}{'graybit':>9}{'DuckDB':>18}{'Polars':>18}")
    differences = 0
    for kind, statements in workloads(random.Random(seed), columns, queries).items():
        script.write_text(";\n".join(statements), encoding="utf-8")
        words = ("query", data, "--index", index, "--require-index", "--file", script)
        runs = [timed(partial(run, graybit, *words, "--format", "json")) for _ in range(3)]
        ours = statistics.median(seconds for seconds, _ in runs)
        line, answers = f"{kind:16}{1e3 * ours / queries:9.2f}", []
        for peer in peers:
            peer(statements[0])
            seconds, rows = timed(partial(ask_all, peer, statements))
            line += f"{1e3 * seconds / queries:9.1f} ({seconds / ours:5.1f}x)"
            answers.append(rows)
        print(line)
        lines = runs[0][1].rstrip("\n").split("\n")
        for sql, found, wanted in zip(statements, lines, answers[0], strict=True):
            if not agree(json.loads(found)["rows"], wanted):
                differences += 1
                print(f"The answers differ: {sql}\n  graybit: {found}\n  DuckDB:  {wanted}")
    print(f"\n{differences or 'No'} answers differ from DuckDB's.")
    return differences


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("file", nargs="?", type=Path, help="default: a generated table")
    parser.add_argument("--rows", default="10_000_000", help="of the generated table")
    parser.add_argument("--queries", type=int, default=100, help="of each kind (default 100)")
    parser.add_argument("--seed", type=int, default=1, help="draws other queries")
    parser.add_argument("--graybit", type=Path, help="the binary (default: build this checkout)")
    args = parser.parse_args()
    if args.file and not args.file.is_file():
        parser.error(f"{args.file} is not a file")
    if args.queries < 1:
        parser.error("--queries must be at least 1")
    enter_environment()

    if not args.graybit:
        target = ("--manifest-path", ROOT / "Cargo.toml", "--target-dir", ROOT / "target")
        run("cargo", "build", "--release", *target)
    graybit = args.graybit or ROOT / "target" / "release" / "graybit"
    with tempfile.TemporaryDirectory(prefix="graybit-") as folder:
        data = args.file or Path(folder) / "events.parquet"
        if not args.file:
            run(graybit, "generate", "hep", "--rows", args.rows, "--output", data)
        return 1 if compare(graybit, data, Path(folder), args.queries, args.seed) else 0


if __name__ == "__main__":
    sys.exit(main())
