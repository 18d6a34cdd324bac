"""The versions of the engines that come with OR-Tools."""

import sys
from functools import cache
from importlib import import_module

_FUNCTIONS = {
    "highs": ("Highs_versionMajor", "Highs_versionMinor", "Highs_versionPatch"),
    "scip": ("SCIPmajorVersion", "SCIPminorVersion", "SCIPtechVersion"),
}
_LOADED_DLLS = {"highs": "highs.dll", "scip": "libscip.dll"}


@cache
def bundled_version(engine: str) -> str:
    """CP-SAT has the version of OR-Tools. The others are asked through their C interfaces."""
    ortools: str = import_module("ortools").__version__
    if engine == "cpsat":
        return ortools
    import ctypes

    try:  # except on Windows, a symbol is also sought in the libraries that this one is linked to
        solver = import_module("ortools.math_opt.core.python.solver").__file__
        library = ctypes.CDLL(_LOADED_DLLS[engine] if sys.platform == "win32" else solver)
        return ".".join(str(library[function]()) for function in _FUNCTIONS[engine])
    except (OSError, AttributeError):  # a build that does not export them
        return f"as in OR-Tools {ortools}"
