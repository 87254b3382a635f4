"""Approximate counting inside SQLite: load(connection), then SELECT hll_distinct(x) FROM t."""

import inspect
import sys
import sysconfig
from collections.abc import Callable
from pathlib import Path

__all__ = ["load", "loadable_path"]

_LIBRARIES = Path(__file__).resolve().with_name("lib")


def loadable_path() -> str:
    """The extension's file, for whatever loads SQLite extensions. RuntimeError if this platform has none."""
    platform = sysconfig.get_platform()
    for library in (_LIBRARIES / platform).glob("ballpark.*"):
        return str(library)
    held = ", ".join(sorted(library.parent.name for library in _LIBRARIES.glob("*/ballpark.*"))) or "no platform"
    raise RuntimeError(f"This copy of sqlite-ballpark has no library for {platform}: it was built for {held}. "
                       "Install this platform's wheel, or let pip build the package from its git URL.")


def load(connection: object) -> None:
    """Adds ballpark's functions to a connection of sqlite3, APSW or a module like them.

    Whether the connection may load extensions is left as it was.
    """
    load_extension = _method(connection, "load_extension")
    # SQLite tries the name and then the name with ".so", and reports only why the second failed.
    name = loadable_path().removesuffix(".so") if sys.platform == "linux" else loadable_path()
    # Only trying tells whether loading is switched on.
    try:
        load_extension(name)
        return
    except Exception as error:
        if "not authorized" not in str(error):
            raise
    enable_load_extension = _method(connection, "enable_load_extension")
    enable_load_extension(True)
    try:
        load_extension(name)
    finally:
        enable_load_extension(False)


def _method(connection: object, name: str) -> Callable[[object], object]:
    # Older releases of APSW spell their methods without underscores.
    for spelling in name, name.replace("_", ""):
        if hasattr(connection, spelling):
            method: Callable[[object], object] = getattr(connection, spelling)
            if inspect.iscoroutinefunction(method):
                raise TypeError("load() cannot wait for an asynchronous connection. "
                                "Await its load_extension(sqlite_ballpark.loadable_path()) instead.")
            return method
    kind = type(connection)
    raise RuntimeError(f"{kind.__module__}.{kind.__name__} cannot load SQLite extensions: it has no {name}(). "
                       "If it is a sqlite3 connection, this Python was built without "
                       "--enable-loadable-sqlite-extensions. Use a Python that has it, such as Debian's, or APSW.")
