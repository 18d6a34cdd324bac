"""Expands * and ? in the names of input files, which a Windows shell leaves to the program.

Only those arguments are expanded, since a criterion such as 2*cost has a star too.
"""

import glob
import os
from typing import Any

from cpsched.domain.errors import InputError

_SEVERAL = ("files", "known", "plugin", "variant")
_ONE = ("file", "base", "result", "solution", "start", "study")


def expanded(arguments: dict[str, Any]) -> dict[str, Any]:
    """A command's arguments, by the names of its parameters."""
    changed = {}
    for name, given in arguments.items():
        if given and name in _SEVERAL:
            changed[name] = [type(each)(file) for each in given for file in _matches(each)]
        elif given and name in _ONE:
            changed[name], *more = _matches(given)
            if more:
                raise InputError(f"{given} matches {1 + len(more)} files, but only one is taken")
    return arguments | changed


def _matches(given: Any) -> list[Any]:
    text = os.fspath(given)
    if os.path.lexists(text) or not {"*", "?"} & set(text):
        return [given]
    # A bracket is an ordinary character in a name on Windows.
    found = glob.glob(text.replace("[", "[[]"), recursive=True)
    if not (files := sorted(filter(os.path.isfile, found))):
        raise InputError(f"{text} matches no file")
    return files
