"""Keeping a fork out of the moments in which graybit imports another package.

A child that is forked while another thread imports pyarrow inherits half of that module, and the
lock of a thread that it does not have. Its own first query would wait for ever. So graybit imports
under a lock, and a fork waits for that lock.
"""

import importlib
import os
import threading

imports = threading.RLock()

if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=imports.acquire, after_in_parent=imports.release, after_in_child=imports.release
    )

_loaded: set[str] = set()


def load(package: str) -> None:
    """Imports a package that the engine is about to make an object of."""
    if package not in _loaded:
        with imports:
            importlib.import_module(package)
            _loaded.add(package)
