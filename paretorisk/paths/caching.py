"""numba's cache on disk, adapted to kernels that allocate nothing and call each other across files."""

import zlib
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache


@cache
def _digest_of_searches() -> int:
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))


class KernelCache(FunctionCache):
    """Loads sooner than numba's own, and notices a change in the functions that a kernel calls."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """numba first imports all that it can compile, which is most of a short run and no use to a load."""
        try:
            return self._load_overload(sig, target_context)
        except Exception:
            # An unreadable entry is compiled again.
            return None

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return FunctionCache._index_key(self, sig, codegen), _digest_of_searches()
