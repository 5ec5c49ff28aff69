"""Exceptions and warnings. Each exception is named for a variant of the Rust crate's `Error`."""


class Error(Exception):
    """The base of graybit's exceptions. The text names the cause and, if there is one, a remedy."""


class IoError(Error, OSError):
    """The operating system refused a file operation."""


class DataError(Error):
    """A data file is not Parquet, is damaged, or does not fit with the table's other files."""


class DataChangedError(Error):
    """A data file changed while it was being read."""


class SqlError(Error, ValueError):
    """SQL that is malformed, is outside the supported subset, or does not fit the columns."""


class UnknownColumnError(Error, ValueError):
    """A name that is not one of the table's columns."""


class ArgumentError(Error, ValueError):
    """An argument of the right type whose value cannot be used."""


class LimitError(Error, ValueError):
    """Input beyond one of the documented limits."""


class MissingIndexError(Error):
    """A data file has no index, and `require_index` is set."""


class StaleIndexError(Error):
    """A data file has changed since its index was built, and `require_index` is set."""


class DamagedIndexError(Error):
    """An index file is truncated or corrupt."""


class NewerIndexError(Error):
    """An index file was written by a later release."""


class ComputeError(Error):
    """A result that its type cannot hold, such as a sum of decimals with over 76 digits."""


class UnindexedWarning(UserWarning):
    """A file is scanned, because its index is missing or stale. The answer is still right."""


class DataWarning(UserWarning):
    """A table may not hold the rows or columns that its owner expects.

    Either something in its files is left out, or rows that were deleted may still be counted.
    """
