"""A progress bar on standard error, for terminals and notebooks."""

import contextlib
import sys
import time
from typing import Self

_WIDTH = 32

# The seconds to wait before showing a bar that nobody asked for, so that a short build prints
# nothing.
_DELAY = 1.0


class Bar:
    """A build's progress bar, for use in a `with` block.

    It is always shown if `wanted` is True, and never if it is False. If it is None, the bar is
    shown only for a long build in a terminal or a notebook.
    """

    def __init__(self, wanted: bool | None) -> None:
        self._started = time.monotonic()
        self._delay = 0.0 if wanted else _DELAY
        self._is_on = _is_watched() if wanted is None else wanted
        self._line = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure is None:
            self.show(1, 1)
        if self._line:
            _write("\n")

    def show(self, done: int, total: int) -> None:
        elapsed = time.monotonic() - self._started
        if not self._is_on or elapsed < self._delay:
            return
        share = min(done / total, 1.0) if total else 0.0
        line = f"Indexing [{'#' * int(share * _WIDTH):<{_WIDTH}}] {share:4.0%} {elapsed:.0f} s"
        if line != self._line:
            self._line = line
            _write(f"\r{line}")


def _is_watched() -> bool:
    with contextlib.suppress(AttributeError, ValueError):
        return "ipykernel" in sys.modules or sys.stderr.isatty()
    return False


def _write(text: str) -> None:
    # A build does not fail because standard error is absent or closed.
    with contextlib.suppress(AttributeError, OSError, ValueError):
        sys.stderr.write(text)
        sys.stderr.flush()
