#!/usr/bin/env python3
"""Times a count on an open table from Python and from Rust, in alternating rounds.

cargo build --release -p graybit-python --example count
graybit generate hep --output events.parquet
python overhead.py target/release/examples/count events.parquet
"""

import argparse
import statistics
import subprocess
import sys
import time

import graybit

PREDICATES = [
    "njets >= 4",
    "pt > 20 AND abs(eta) < 2.4",
    "nmuons >= 2 AND pt > 20 AND abs(eta) < 2.4 AND mass BETWEEN 81 AND 101",
]
ROUNDS, CALLS = 20, 100


def in_python(table: graybit.Table, predicate: str) -> list[int]:
    """Returns the count and then each call's nanoseconds, in the same order as the Rust side."""
    found = [table.count(predicate)]
    for _ in range(CALLS):
        start = time.perf_counter_ns()
        table.count(predicate)
        found.append(time.perf_counter_ns() - start)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the built example `count`")
    parser.add_argument("data", help="a table that `graybit generate hep` wrote")
    arguments = parser.parse_args()
    table = graybit.Table(arguments.data)
    table.build_index()

    command = [arguments.program, arguments.data, str(CALLS)]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as peer:
        assert peer.stdin and peer.stdout
        print(f"median ms of {ROUNDS * CALLS:,} calls\n{'Rust':>7} {'Python':>7} {'more':>7}")
        for predicate in PREDICATES:
            times: tuple[list[int], list[int]] = ([], [])
            for _ in range(ROUNDS):
                print(predicate, file=peer.stdin, flush=True)
                theirs = list(map(int, peer.stdout.readline().split()))
                ours = in_python(table, predicate)
                if theirs[:1] != ours[:1]:
                    sys.exit(f"{predicate}: {theirs[:1]} from Rust, but {ours[:1]} from Python")
                times[0].extend(theirs[1:])
                times[1].extend(ours[1:])
            rust, python = (statistics.median(side) / 1e6 for side in times)
            print(f"{rust:7.3f} {python:7.3f} {python - rust:+7.3f}  {predicate}")


if __name__ == "__main__":
    main()
