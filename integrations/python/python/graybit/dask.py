"""A table whose work is spread over a `dask.distributed` cluster.

It needs the extra: `pip install "graybit[dask]"`.
"""

from __future__ import annotations

import contextlib
import functools
import itertools
import time
from collections.abc import Callable, Iterable, Iterator
from operator import methodcaller
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from . import _arguments as check
from . import _engine, _options, _table, _tasks
from ._errors import ArgumentError, Error
from ._progress import Bar
from ._table import BuildReport

try:
    import distributed
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError(
        'graybit.dask needs Dask; install it with `pip install "graybit[dask]"`', name=missing.name
    ) from missing

if TYPE_CHECKING:
    import dask.dataframe as dd

__all__ = ["Table"]

# The seconds between two checks of a build's progress.
_TICK = 0.05


class Table(_table.Table):
    """A `graybit.Table` that runs a task for each file, or run of small files, on a Dask cluster.

    It uses the client that is current at each call. This process and the workers must see the
    files and their indexes under the same absolute paths.

    Args:
        data: A Parquet file, a folder of them, a glob, or a list of those.
        index: Where the index is, if not beside the data.
        require_index: Makes a missing or stale index an error, rather than a scan.
        threads: The number of threads for each task; by default one, since a worker already runs a
            task on each of its own threads.
    """

    def __init__(
        self,
        data: check.PathLike | Iterable[check.PathLike],
        *,
        index: check.PathLike | None = None,
        require_index: bool = False,
        threads: int | None = None,
    ) -> None:
        self._task_threads = check.threads(threads) or 1
        super().__init__(data, index=index, require_index=require_index)

    def to_dask(
        self, *, where: str | None = None, columns: Iterable[str] | None = None
    ) -> dd.DataFrame:
        """A lazy DataFrame of the matching rows, with a partition for each task.

        Its columns have pandas' Arrow types. It is tied to the files as they are now: if one has
        changed by the time the DataFrame is computed, that raises `DataChangedError`.

        Args:
            where: A predicate; by default every row.
            columns: Column names without SQL quotes, and `a.b` for a struct's field; by default
                the columns of `SELECT *`.
        """
        import dask.dataframe as dd

        where = check.optional_text("where", where)
        table = self._pin()
        names = table.schema().names if columns is None else check.texts("columns", columns)
        if not names:
            raise ArgumentError("the list of columns is empty")
        empty = _tasks.to_frame(table.select_schema(names, where).empty_table())
        frame: dd.DataFrame = dd.from_map(
            _tasks.read, self._shares(table), args=[where], meta=empty, label="graybit-read"
        )
        return frame

    def _build(
        self, tuning: _options.Tuning | None, force: bool, bar: Bar
    ) -> tuple[BuildReport, list[str]]:
        table = self._table.pin(False)
        shares = self._shares(table)
        sizes = [share.rows for share in shares]
        build = methodcaller("build_index", tuning, force, None)
        with _submitted("index", build, False, shares) as (client, futures):
            # A file that fails must not stop the others from being indexed, so every task is waited
            # for.
            while not all(finished := [future.done() for future in futures]):
                bar.show(sum(itertools.compress(sizes, finished)), sum(sizes))
                time.sleep(_TICK)
            removed = table.remove_orphans()
            totals, messages = zip(*client.gather(futures))
        rows, data_bytes, index_bytes, built, kept, _ = map(sum, zip(*totals))
        report = BuildReport(rows, data_bytes, index_bytes, built, kept, removed)
        return report, list(itertools.chain.from_iterable(messages))

    def _count(self, predicate: str) -> int:
        return sum(_ask(self._shares(self._pin()), "count", predicate))

    def _query(self, sql: str) -> pa.Table:
        table = self._pin()
        table.check(sql)
        return table.merge(sql, _ask(self._shares(table), "partial", sql))

    def _row_numbers(self, predicate: str) -> NDArray[np.int64]:
        shares = self._shares(self._pin())
        firsts = itertools.accumulate((share.rows for share in shares), initial=0)
        parts = _ask(shares, "row_numbers", predicate)
        return np.concatenate([numbers + first for numbers, first in zip(parts, firsts)])

    def _histogram(
        self, binning: _options.Binning
    ) -> tuple[NDArray[Any], list[NDArray[np.float64]]]:
        shares = self._shares(self._pin())
        if any(axis.range is None for axis in binning.axes):
            # All tasks need the same bins, so a first round finds the range.
            extents = zip(*_ask(shares, "extents", binning))
            binning = binning._replace(axes=list(map(_with_range, binning.axes, extents)))
        cells, edges = zip(*_ask(shares, "histogram", binning))
        return functools.reduce(np.add, cells), edges[0]

    def _cutflow(self, cuts: list[str]) -> tuple[int, list[int], list[int]]:
        totals, rows, without = zip(*_ask(self._shares(self._pin()), "cutflow", cuts))
        return sum(totals), list(map(sum, zip(*rows))), list(map(sum, zip(*without)))

    def _shares(self, table: _engine.Table) -> list[_tasks.Share]:
        return [
            _tasks.Share(description, rows, self._task_threads, _engine.VERSION)
            for rows, description in table.shares()
        ]


def _with_range(axis: _options.Axis, extents: Iterable[tuple[float, float]]) -> _options.Axis:
    lows, highs = zip(*extents)
    # If no task found a value, the range stays unset, and every task uses the same default.
    if axis.range is not None or min(lows) > max(highs):
        return axis
    return axis._replace(range=(min(lows), max(highs)))


def _ask(shares: list[_tasks.Share], method: str, argument: object) -> list[Any]:
    """Calls a method of the engine's table on each share, and returns the results in order."""
    with _submitted(method, methodcaller(method, argument), True, shares) as (client, futures):
        return list(client.gather(futures))


@contextlib.contextmanager
def _submitted(
    label: str, work: Callable[[_engine.Table], object], to_query: bool, shares: list[_tasks.Share]
) -> Iterator[tuple[distributed.Client, list[distributed.Future[Any]]]]:
    """Submits a task for each share. An error or Ctrl-C withdraws those that have not started."""
    try:
        client = distributed.get_client()
    except ValueError:
        raise Error("there is no Dask client; create a `distributed.Client` first") from None
    task = functools.partial(_tasks.run, work, to_query)
    # With `pure=False`, Dask does not reuse the result of an equal task. An index may have been
    # built or removed in between.
    futures = client.map(task, shares, key=f"graybit-{label}", pure=False)
    try:
        yield client, futures
    finally:
        for future in futures:
            future.release()
