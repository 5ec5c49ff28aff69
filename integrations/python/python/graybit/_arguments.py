"""Checks of single arguments. Each returns a plain value, or raises and names the argument."""

import operator
import os
from collections.abc import Iterable, Mapping
from typing import NoReturn, SupportsFloat, SupportsIndex, TypeAlias

from ._errors import ArgumentError

PathLike: TypeAlias = str | os.PathLike[str]

# Larger numbers are clamped to this, so that they fit the engine's integers. It exceeds every limit
# of the engine, whose error then names the limit.
_TOO_MANY = 2**31


def wrong_type(name: str, expected: str, value: object) -> NoReturn:
    raise TypeError(f"{name} must be {expected}, not {type(value).__name__}")


def text(name: str, value: object, expected: str = "a str") -> str:
    if not isinstance(value, str):
        wrong_type(name, expected, value)
    # Fail now on a lone surrogate. On a Dask worker, the same error would come back without its
    # text.
    value.encode()
    return value


def optional_text(name: str, value: object) -> str | None:
    return None if value is None else text(name, value)


def flag(name: str, value: object) -> bool:
    return value if isinstance(value, bool) else wrong_type(name, "True or False", value)


def items(name: str, expected: str, value: object) -> list[object]:
    """The items of an iterable. Text and mappings are refused, though they can be iterated."""
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        wrong_type(name, expected, value)
    return list(value)


def texts(name: str, value: object) -> list[str]:
    """A list of strings. A single string counts as a list of one."""
    if isinstance(value, str):
        return [text(name, value)]
    return [text(f"each of {name}", item) for item in items(name, "a list of str", value)]


def path(name: str, value: object) -> str:
    if not isinstance(value, str | os.PathLike):
        wrong_type(name, "a str or a Path", value)
    return os.path.expanduser(os.fsdecode(value))


def paths(name: str, value: object) -> list[str]:
    if isinstance(value, str | os.PathLike):
        return [path(name, value)]
    return [path(f"each of {name}", item) for item in items(name, "a path or a list", value)]


def positive(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, SupportsIndex):
        wrong_type(name, "an int", value)
    number = operator.index(value)
    if number < 1:
        raise ArgumentError(f"{name} must be at least 1, not {number}")
    return min(number, _TOO_MANY)


def threads(value: object) -> int:
    """The number of threads. None becomes 0, which the engine takes as one for each core."""
    number = 0 if value is None else positive("threads", value)
    if number > 1024:
        raise ArgumentError(f"threads must be at most 1024, not {value}")
    return number


def pair(name: str, expected: str, value: object) -> tuple[object, object]:
    found = items(name, expected, value)
    if len(found) != 2:
        raise ArgumentError(f"{name} must be {expected}, but its length is {len(found)}")
    return found[0], found[1]


def real(name: str, value: object) -> float:
    if not isinstance(value, SupportsFloat):
        wrong_type(name, "a number", value)
    try:
        return float(value)
    except OverflowError:
        raise ArgumentError(f"{name} is too large for a float") from None
