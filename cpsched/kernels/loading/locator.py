"""Points Numba's cache at a folder of our choice.

Numba's own ways to choose one pass over a folder that cannot be written, and so would never load
what was compiled into a container's image.
"""

from pathlib import Path
from typing import Any

from numba.core import caching

_CACHING: Any = caching


def keep_in(folder: Path, kernel: Any) -> None:
    inner = folder / kernel.__name__

    class Locator(_CACHING._CacheLocator):  # type: ignore[misc]
        _py_file = kernel.py_func.__code__.co_filename

        @classmethod
        def from_function(cls, *_: object) -> "Locator":
            return cls()

        def get_cache_path(self) -> str:
            return str(inner)

        def get_source_stamp(self) -> int:
            return 0  # the folder's name stands for the sources, whatever their dates

        def get_disambiguator(self) -> str:
            return "0"

    class Implementation(_CACHING.CompileResultCacheImpl):  # type: ignore[misc]
        _locator_classes = (Locator,)

    class Cache(_CACHING.FunctionCache):  # type: ignore[misc]
        _impl_class = Implementation

    kernel._cache = Cache(kernel.py_func)
    if Path(kernel.stats.cache_path) != inner:  # in another, outdated code could be loaded
        raise RuntimeError("NUMBA_CACHE_LOCATOR_CLASSES is set")
