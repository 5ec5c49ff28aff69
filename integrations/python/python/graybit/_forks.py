"""Keeps the process from forking while graybit imports another package.

A child that is forked while another thread imports pyarrow inherits half of that module, and an
import lock that is held by a thread which the child does not have. The child's first query would
wait for that lock for ever. So graybit imports under a lock of its own, and a fork waits for it.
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
    """Imports a package under the lock, before the engine would import it to build a result."""
    if package not in _loaded:
        with imports:
            importlib.import_module(package)
            _loaded.add(package)
