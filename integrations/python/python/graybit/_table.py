"""The public `Table`, which checks each method's arguments and runs the work in this process."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypeVar, overload

from . import _arguments as check
from . import _engine, _forks, _options
from ._errors import ArgumentError, DataWarning, UnindexedWarning
from ._progress import Bar

# The `graybit` command imports this module, and should not wait for numpy and pyarrow.
if TYPE_CHECKING:
    from types import FrameType

    import numpy as np
    import pyarrow as pa
    from numpy.typing import NDArray

    Counts: TypeAlias = NDArray[Any]
    Edges: TypeAlias = NDArray[np.float64]
    Range: TypeAlias = tuple[float, float]
    Codec: TypeAlias = Literal[
        "auto", "vlc", "wah", "bbc", "concise", "dgap", "rrr", "bsp", "roaring"
    ]

T = TypeVar("T")


@dataclass(frozen=True)
class BuildReport:
    """What `Table.build_index` did.

    `rows` and `data_bytes` are the table's, and `index_bytes` is the size of all its indexes.
    `built`, `kept` and `removed` count index files.
    """

    rows: int
    data_bytes: int
    index_bytes: int
    built: int
    kept: int
    removed: int


class Table:
    """A Parquet file, a folder of them, a glob or a list of those, with whatever indexes they have.

    Every query first checks whether the files have changed, so a table can stay open. A file
    without a usable index is scanned, with the same answer and an `UnindexedWarning`. Calls release
    the GIL and stop on Ctrl-C, and threads may share a table.

    Args:
        data: The path or paths. graybit never changes the data.
        index: Where the index is, if not beside the data. It is a file if the data is one file,
            and a folder if the data is a folder.
        require_index: Makes a missing or stale index an error, rather than a scan.
        threads: The number of threads for each call; by default one for each core.
    """

    def __init__(
        self,
        data: check.PathLike | Iterable[check.PathLike],
        *,
        index: check.PathLike | None = None,
        require_index: bool = False,
        threads: int | None = None,
    ) -> None:
        self._opened_with = (
            check.paths("data", data),
            None if index is None else check.path("index", index),
            check.flag("require_index", require_index),
            check.threads(threads),
        )
        self._table = _engine.Table(*self._opened_with)

    def __repr__(self) -> str:
        paths = self._opened_with[0]
        data = paths[0] if len(paths) == 1 else paths
        return f"{type(self).__module__}.{type(self).__name__}({data!r})"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_table"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._table = _engine.Table(*self._opened_with)

    @property
    def schema(self) -> pa.Schema:
        """The columns that `SELECT *` gives."""
        _forks.load("pyarrow")
        return self._table.pin(False).schema()

    @property
    def files(self) -> list[Path]:
        """The data files, in the table's order."""
        return self._table.pin(False).files()

    def build_index(
        self,
        *,
        columns: Iterable[str] | None = None,
        exclude: Iterable[str] | None = None,
        bins: int | Mapping[str, int] | Mapping[str | None, int] | None = None,
        edges: Mapping[str, Iterable[object]] | None = None,
        order: Literal["gray", "lex", "none"] | None = None,
        order_by: Iterable[str] | None = None,
        encoding: Literal["auto", "equality", "range"] | None = None,
        codec: Codec | None = None,
        segment_length: int | str | None = None,
        optimize: Literal["speed", "balanced", "size"] | None = None,
        workload: str | None = None,
        values: bool | None = None,
        force: bool = False,
        progress: bool | None = None,
    ) -> BuildReport:
        """Builds each index that is missing, stale, damaged or built with other options.

        If no option is given, an existing index keeps the options that it was built with. If any
        is given, all the others take their defaults. `force` and `progress` do not count as
        options. Options change an index's size and speed, but never an answer.

        Args:
            columns: The columns to index; by default all but lists and maps.
            exclude: Columns to leave out. Queries read them from Parquet.
            bins: About how many bins each column gets, or a dict such as `{"pt": 32}`, in which
                the key None stands for all other columns.
            edges: Where a column's bins begin, such as `{"pt": [20, 25, 30]}`.
            order: How rows are sorted inside the index; by default "gray".
            order_by: The columns to sort on first.
            encoding: "equality" keeps a bit vector of the rows in each bin, and "range" one of the
                rows in each bin and all lower ones; by default "auto".
            codec: How bit vectors are compressed; by default "auto", which chooses for each.
            segment_length: For VLC: "all-possible", "common-factor:B", or a length from 3 to 31.
            optimize: What the codec "auto" aims for; by default "balanced".
            workload: SQL statements to tune the index to, separated by semicolons.
            values: False builds a smaller index without the columns' values. A comparison with a
                constant that falls inside a bin then reads that bin's rows from Parquet.
            force: Rebuilds even what is up to date.
            progress: Whether to show a bar; by default, for a long build in a terminal or notebook.
        """
        tuning = _options.tuning(
            columns=columns,
            exclude=exclude,
            bins=bins,
            edges=edges,
            order=order,
            order_by=order_by,
            encoding=encoding,
            codec=codec,
            segment_length=segment_length,
            optimize=optimize,
            workload=workload,
            values=values,
        )
        with Bar(None if progress is None else check.flag("progress", progress)) as bar:
            report, messages = self._build(tuning, check.flag("force", force), bar)
        for message in dict.fromkeys([*self._table.warnings(), *messages]):
            _warn(message, DataWarning)
        return report

    def count(self, predicate: str) -> int:
        """The number of rows for which a SQL predicate, such as `"pt > 20"`, is true."""
        return self._count(check.text("predicate", predicate))

    def query(self, sql: str) -> pa.Table:
        """Runs one SELECT statement on the table, whose name is `t`.

        pandas, Polars and DuckDB take the result as it is.
        """
        _forks.load("pyarrow")
        return self._query(check.text("sql", sql))

    def row_numbers(self, predicate: str) -> NDArray[np.int64]:
        """The ascending numbers of the rows for which a predicate is true.

        Rows are numbered from 0 through all of `files` in order, so the numbers can be used as
        indices into the result of `SELECT *`.
        """
        _forks.load("numpy")
        return self._row_numbers(check.text("predicate", predicate))

    @overload
    def histogram(
        self,
        x: str,
        *,
        bins: int = 50,
        range: Range | None = None,
        where: str | None = None,
        weight: str | None = None,
    ) -> tuple[Counts, Edges]: ...

    @overload
    def histogram(
        self,
        x: str,
        y: str,
        *,
        bins: int | Sequence[int] = 50,
        range: Sequence[Range | None] | None = None,
        where: str | None = None,
        weight: str | None = None,
    ) -> tuple[Counts, Edges, Edges]: ...

    def histogram(
        self,
        x: str,
        y: str | None = None,
        *,
        bins: object = 50,
        range: object = None,
        where: str | None = None,
        weight: str | None = None,
    ) -> tuple[NDArray[Any], ...]:
        """Exact counts and their bins' edges, as from `numpy.histogram` or `numpy.histogram2d`.

        Rows with a null or a NaN are left out, as are those outside the range.

        Args:
            x: The name of a column, or else a SQL expression such as `pt * cosh(eta)`. Its values
                must be numbers or booleans.
            y: The same for a second axis. The result is then `(counts, x_edges, y_edges)`.
            bins: The number of bins, which are of equal width. For two axes, it is one number
                for both or a pair.
            range: `(low, high)`, or one for each axis; by default the lowest and highest value.
            where: A predicate that picks the rows.
            weight: A column or an expression to add up, instead of counting rows.
        """
        binning = _options.binning(x, y, bins, range, where, weight)
        _forks.load("numpy")
        cells, edges = self._histogram(binning)
        return cells.reshape([axis.bins for axis in binning.axes]), *edges

    def cutflow(self, cuts: Iterable[str]) -> pa.Table:
        """Applies predicates one after another, and counts the rows that are left after each.

        The result has a row for each cut, with these columns:

        - `cut`: the predicate.
        - `rows`: the number of rows that pass this cut and all those before it.
        - `efficiency`: `rows` as a share of the rows that reached this cut.
        - `cumulative`: `rows` as a share of the whole table.
        - `without`: the number of rows that pass all the other cuts, if only this one is dropped.
        """
        cuts = check.texts("cuts", cuts)
        if not cuts:
            raise ArgumentError("a cut flow needs at least one cut")
        counts = self._cutflow(cuts)
        # The lock is held throughout, because pyarrow imports pandas when it first makes an array.
        with _forks.imports:
            return _cutflow_table(cuts, *counts)

    # The next six methods do the work, once the arguments are checked. `graybit.dask.Table`
    # overrides them to run it on a cluster.

    def _build(
        self, tuning: _options.Tuning | None, force: bool, bar: Bar
    ) -> tuple[BuildReport, list[str]]:
        totals, messages = self._table.build_index(tuning, force, bar.show)
        return BuildReport(*totals), messages

    def _count(self, predicate: str) -> int:
        return self._ask(lambda table: table.count(predicate))

    def _query(self, sql: str) -> pa.Table:
        return self._ask(lambda table: table.query(sql))

    def _row_numbers(self, predicate: str) -> NDArray[np.int64]:
        return self._ask(lambda table: table.row_numbers(predicate))

    def _histogram(self, binning: _options.Binning) -> tuple[Counts, list[Edges]]:
        return self._ask(lambda table: table.histogram(binning))

    def _cutflow(self, cuts: list[str]) -> tuple[int, list[int], list[int]]:
        return self._ask(lambda table: table.cutflow(cuts))

    def _ask(self, question: Callable[[_engine.Table], T]) -> T:
        # If the last query scanned a file, this one probably will too, so the files are checked
        # first and the warning comes before the wait. Otherwise it comes afterwards, so that a
        # query on an indexed table looks at the files only once.
        if self._table.unindexed():
            return question(self._pin())
        answer = question(self._table)
        _warn_of_files(self._table)
        return answer

    def _pin(self) -> _engine.Table:
        """Fixes the table's present files for a query, and raises or warns as a query would."""
        table = self._table.pin(True)
        _warn_of_files(table)
        return table


def _cutflow_table(cuts: list[str], total: int, rows: list[int], without: list[int]) -> pa.Table:
    import pyarrow as pa

    def shares(wholes: list[int]) -> pa.Array:
        found = [part / whole if whole else None for part, whole in zip(rows, wholes)]
        return pa.array(found, pa.float64())

    columns = {
        "cut": pa.array(cuts, pa.string()),
        "rows": pa.array(rows, pa.uint64()),
        "efficiency": shares([total, *rows]),
        "cumulative": shares([total] * len(rows)),
        "without": pa.array(without, pa.uint64()),
    }
    return pa.table(columns)


def _warn_of_files(table: _engine.Table) -> None:
    for message in table.warnings():
        _warn(message, DataWarning)
    if not (found := table.unindexed()):
        return
    files, first, is_stale = found
    lack = f"the index of {first} is stale" if is_stale else f"{first} has no index"
    scanned = "that file is" if files == 1 else f"that file and {files - 1:,} more are"
    _warn(f"{lack}, so {scanned} scanned; for faster answers, call build_index()", UnindexedWarning)


def _warn(message: str, category: type[Warning]) -> None:
    """Issues a warning that points at the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
