"""The functions that run on a Dask worker, and the share of a table that each is sent."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

import pyarrow as pa

from . import _engine
from ._errors import Error

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")


@dataclass(frozen=True)
class Share:
    """The part of a table that one task works on: a file, or a run of small files.

    `description` comes from the engine. It holds the whole table's schema, and the paths of these
    files and of their indexes. `version` is that of graybit on the client.
    """

    description: object
    rows: int
    threads: int
    version: str

    def open(self, to_query: bool) -> _engine.Table:
        if self.version != _engine.VERSION:
            raise Error(
                f"the client has graybit {self.version}, but a worker has {_engine.VERSION}; "
                "install the same version on all machines"
            )
        return _engine.Table.of_share(self.description, to_query, self.threads)


def run(work: Callable[[_engine.Table], T], to_query: bool, share: Share) -> T:
    return work(share.open(to_query))


def read(share: Share, where: str | None, columns: list[str]) -> pd.DataFrame:
    """Reads one partition of a DataFrame. Dask passes only the `columns` that it needs."""
    import pandas as pd

    table = share.open(True)
    if not columns:
        return pd.DataFrame(index=pd.RangeIndex(table.count("TRUE" if where is None else where)))
    return to_frame(table.select(columns, where))


def to_frame(rows: pa.Table) -> pd.DataFrame:
    """Converts to pandas with Arrow types. numpy's would vary with a partition's nulls."""
    import pandas as pd

    fields = [field.with_type(_computable(field.type)) for field in rows.schema]
    return rows.cast(pa.schema(fields)).to_pandas(types_mapper=pd.ArrowDtype)


def _computable(kind: pa.DataType) -> pa.DataType:
    """Replaces the types that pandas can do little with: dictionaries, views, JSON and UUIDs."""
    if getattr(kind, "extension_name", None) in ("arrow.json", "arrow.uuid"):
        return _computable(kind.storage_type)
    if pa.types.is_dictionary(kind):
        return kind.value_type
    if pa.types.is_string_view(kind):
        return pa.large_string()
    return pa.large_binary() if pa.types.is_binary_view(kind) else kind
