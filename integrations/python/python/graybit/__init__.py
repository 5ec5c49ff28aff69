"""A bitmap index for Parquet: exact answers to SQL filters, without a scan.

    table = graybit.Table("events.parquet")
    table.build_index()
    table.count("pt > 20 AND abs(eta) < 2.4")

`graybit.dask.Table` does the same on a cluster.
"""

import importlib as _importlib
import typing as _typing

from . import _engine
from ._errors import (
    ArgumentError,
    ComputeError,
    DamagedIndexError,
    DataChangedError,
    DataError,
    DataWarning,
    Error,
    IoError,
    LimitError,
    MissingIndexError,
    NewerIndexError,
    SqlError,
    StaleIndexError,
    UnindexedWarning,
    UnknownColumnError,
)
from ._table import BuildReport, Table

__all__ = [
    "ArgumentError",
    "BuildReport",
    "ComputeError",
    "DamagedIndexError",
    "DataChangedError",
    "DataError",
    "DataWarning",
    "Error",
    "IoError",
    "LimitError",
    "MissingIndexError",
    "NewerIndexError",
    "SqlError",
    "StaleIndexError",
    "Table",
    "UnindexedWarning",
    "UnknownColumnError",
]

__version__: str = _engine.VERSION

# Make tracebacks and pickles use the public names, such as `graybit.SqlError`.
for _name in __all__:
    globals()[_name].__module__ = __name__

if _typing.TYPE_CHECKING:
    from . import dask as dask
else:

    def __getattr__(name: str) -> object:
        # Dask is optional, and slow to import.
        if name == "dask":
            return _importlib.import_module(".dask", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
