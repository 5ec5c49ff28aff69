"""The options of a build and of a histogram, as the plain values that the engine reads."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from . import _arguments as check
from . import _engine
from ._errors import ArgumentError


class Tuning(NamedTuple):
    """The options of a build. None stands for an option's default."""

    columns: list[str] | None
    exclude: list[str]
    bins: int | None
    column_bins: list[tuple[str, int]]
    edges: list[tuple[str, list[str]]]
    order: str | None
    order_by: list[str]
    encoding: str | None
    codec: str | None
    segment_length: str | None
    optimize: str | None
    workload: str | None
    values: bool | None


def tuning(**options: object) -> Tuning | None:
    """Checks a build's options. Returns None if none is given, so that an index keeps its own."""
    given = {name: value for name, value in options.items() if value is not None}
    if not given:
        return None
    bins = given.get("bins", {})
    by_column = dict(bins) if isinstance(bins, Mapping) else {None: bins}
    for_all = by_column.pop(None, None)
    length = given.get("segment_length")
    result = Tuning(
        columns=check.texts("columns", given["columns"]) if "columns" in given else None,
        exclude=check.texts("exclude", given.get("exclude", [])),
        bins=None if for_all is None else check.positive("bins", for_all),
        column_bins=[
            (check.text("each key of bins", column), check.positive("bins", count))
            for column, count in by_column.items()
        ],
        edges=_edges(given.get("edges", {})),
        order=check.optional_text("order", given.get("order")),
        order_by=check.texts("order_by", given.get("order_by", [])),
        encoding=check.optional_text("encoding", given.get("encoding")),
        codec=check.optional_text("codec", given.get("codec")),
        segment_length=None if length is None else check.text("segment_length", str(length)),
        optimize=check.optional_text("optimize", given.get("optimize")),
        workload=check.optional_text("workload", given.get("workload")),
        values=check.flag("values", given["values"]) if "values" in given else None,
    )
    _engine.check_tuning(result)
    return result


def _edges(edges: object) -> list[tuple[str, list[str]]]:
    if not isinstance(edges, Mapping):
        check.wrong_type("edges", "a dict such as {'pt': [20, 25]}", edges)
    result = []
    for column, values in edges.items():
        name = f"edges[{column!r}]"
        found = check.texts(name, map(str, check.items(name, "a list", values)))
        if not found:
            raise ArgumentError(f"{name} is empty")
        result.append((check.text("each key of edges", column), found))
    return result


class Axis(NamedTuple):
    column: str
    bins: int
    range: tuple[float, float] | None


class Binning(NamedTuple):
    axes: list[Axis]
    filter: str | None
    weight: str | None


def binning(
    x: object, y: object, bins: object, limits: object, where: object, weight: object
) -> Binning:
    if y is None:
        if isinstance(bins, Iterable):
            check.wrong_type("bins", "an int, since bins are of equal width", bins)
        axes = [_axis("x", x, bins, limits)]
    else:
        counts = (bins, bins)
        if isinstance(bins, Iterable):
            counts = check.pair("bins", "an int or one for each column", bins)
        ranges: tuple[object, object] = (None, None)
        if limits is not None:
            ranges = check.pair("range", "a (low, high) for each column", limits)
        axes = [_axis("x", x, counts[0], ranges[0]), _axis("y", y, counts[1], ranges[1])]
    return Binning(axes, check.optional_text("where", where), check.optional_text("weight", weight))


def _axis(name: str, column: object, bins: object, limits: object) -> Axis:
    column = check.text(name, column, "the name of a column or an expression")
    ends = None
    if limits is not None:
        low, high = check.pair(f"the range of {column}", "(low, high)", limits)
        ends = check.real("each end of a range", low), check.real("each end of a range", high)
    return Axis(column, check.positive("bins", bins), ends)
