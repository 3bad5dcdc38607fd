"""numba's cache on disk, adapted to kernels that allocate nothing and call each other across files."""

import zlib
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

from numba.core import config
from numba.core.caching import FunctionCache


@cache
def _digest_of_file(name: str) -> int:
    return zlib.crc32(Path(name).read_bytes())


@cache
def _digest(function: FunctionType) -> int:
    """Of all that is compiled into a function: its file, the constants it names, and what it calls."""
    parts: list[object] = [_digest_of_file(function.__code__.co_filename)]
    for name in function.__code__.co_names:
        value = function.__globals__.get(name)
        value = getattr(value, "py_func", value)
        if isinstance(value, int | float | slice):
            parts.append(value)
        elif isinstance(value, FunctionType) and value is not function:
            parts.append(_digest(value))
    return zlib.crc32(repr(parts).encode())


class KernelCache(FunctionCache):
    """Loads sooner than numba's own, and notices a change in the functions that a kernel calls.

    Attributes:
        usable: False once some kernel has had nowhere to go.
    """

    usable = True

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """numba first imports all that it can compile, which is most of a short run and no use to a load."""
        try:
            return self._load_overload(sig, target_context)
        except Exception:
            # An unreadable entry is compiled again.
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """numba reads the index before it adds to it, so a damaged one is first emptied."""
        save: Any = super().save_overload
        try:
            try:
                save(sig, data)
            except Exception:
                self.flush()
                save(sig, data)
        except OSError:
            KernelCache.usable = False

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        """numba's own key would give code without bounds checks to a run that asks for them."""
        return (
            FunctionCache._index_key(self, sig, codegen),
            _digest(self._py_func),
            vars(config)["BOUNDSCHECK"],
        )
