#!/usr/bin/env python3
"""Times a folder on local clusters of one and two workers, and in this process on as many threads.

The folder holds files that `graybit generate hep` wrote. Its index is rebuilt.

python scaling.py events/
"""

import argparse
import resource
import statistics
import sys
import time
from collections.abc import Callable

import dask.config
from distributed import Client, LocalCluster

import graybit
import graybit.dask

CUTS = ["nmuons >= 2", "pt > 20", "abs(eta) < 2.4"]
WHERE = " AND ".join(CUTS)
GROUPS = f"SELECT njets, avg(pt), count(DISTINCT nvertices) FROM t WHERE {WHERE} GROUP BY njets"
TOP = f"SELECT mass, pt FROM t WHERE {WHERE} ORDER BY pt DESC LIMIT 10"

# Each query returns a value that == can compare, to check that all setups give the same answer.
QUERIES: dict[str, Callable[[graybit.Table], object]] = {
    "count": lambda table: table.count(WHERE),
    "cut flow": lambda table: table.cutflow(CUTS),
    "histogram": lambda table: table.histogram("mass", range=(0, 200), where=WHERE)[0].tolist(),
    "GROUP BY": lambda table: table.query(GROUPS),
    "ORDER BY": lambda table: table.query(TOP),
}
REPEATS = 5

# By default Dask makes glibc return freed memory at once, which costs each partition page faults.
KEEP_FREED_MEMORY = {
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 128 << 20,
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 32 << 20,
}


def measure(table: graybit.Table, answers: dict[str, object]) -> list[float]:
    """The seconds for a build, then the median for each query."""
    start = time.perf_counter()
    table.build_index(force=True, progress=False)
    medians = [time.perf_counter() - start]
    for name, query in QUERIES.items():
        times = []
        for _ in range(REPEATS):
            start = time.perf_counter()
            answer = query(table)
            times.append(time.perf_counter() - start)
            if answers.setdefault(name, answer) != answer:
                sys.exit(f"{name}: {table!r} gave another answer")
        medians.append(statistics.median(times))
    return medians


def peak_memory() -> int:
    """This process's peak memory, which is in kilobytes on Linux."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--trim", action="store_true", help="leave Dask's allocator settings")
    arguments = parser.parse_args()
    folder = arguments.folder
    if not arguments.trim:
        dask.config.set(KEEP_FREED_MEMORY)
    answers: dict[str, object] = {}

    def show(label: str, seconds: list[float]) -> None:
        print(f"{label:10}", *(f"{1e3 * figure:10.1f}" for figure in seconds), flush=True)

    print(f"{'ms':10}", *(f"{name:>10}" for name in ["index", *QUERIES]))
    for count in (1, 2):
        cluster = LocalCluster(
            n_workers=count, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        )
        with cluster, Client(cluster) as client:
            # Workers import graybit and pyarrow once, which is not what is measured.
            client.run(exec, "import graybit.dask")
            show(f"{count} workers", measure(graybit.dask.Table(folder), answers))
            print(f"  a worker's peak memory: {max(client.run(peak_memory).values()):,} kB")
    for count in (1, 2):
        show(f"{count} threads", measure(graybit.Table(folder, threads=count), answers))
    print(graybit.Table(folder).build_index())


if __name__ == "__main__":
    main()
