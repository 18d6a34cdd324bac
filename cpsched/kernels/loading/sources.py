"""Finds the sources that Numba compiles in, by following imports, so that no list can be outdated.

Numba sees the values at the top of a module, and the functions that it is given. So every import is
followed, except one that only serves plain functions which nothing on the way refers to.
"""

import ast
import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib.util import resolve_name
from pathlib import Path
from typing import TypeAlias

Use: TypeAlias = tuple[str, str]  # a module, and one of its names
_WHOLE, _TOP = "*", ""  # in place of a name: all of them, and what runs when the module is imported


class Sources:
    """A package's files as they are now. Python would not notice if they changed later."""

    def __init__(self, folder: Path, root: str) -> None:
        self._root = root
        self._paths: dict[str, Path] = {}
        self._texts: dict[str, bytes] = {}
        self._reached: list[str] | None = None
        for path in folder.rglob("*.py"):
            parts = path.relative_to(folder.parent).with_suffix("").parts
            module = ".".join(parts).removesuffix(".__init__")
            with suppress(OSError):  # such as an editor's dangling link
                self._texts[module], self._paths[module] = path.read_bytes(), path

    def reached(self) -> list[str]:
        """The modules that the root's functions and values are made from."""
        if self._reached is None:
            graphs: dict[str, Mapping[str, list[Use]]] = {}
            seen, waiting = set[Use](), [(self._root, _WHOLE)]
            while waiting:
                module, name = use = waiting.pop()
                if module in self._texts and use not in seen:
                    seen.add(use)
                    graphs[module] = graphs.get(module) or self._graph(module)
                    waiting += [(module, _TOP), *graphs[module].get(name, ())]
            self._reached = sorted(graphs)
        return self._reached

    def digest(self) -> str:
        if not self.reached():
            raise RuntimeError("cpsched is installed without its source files")
        files = [(each, hashlib.sha256(self._texts[each]).digest()) for each in self.reached()]
        return hashlib.sha256(repr(files).encode()).hexdigest()

    def confirm(self) -> None:
        """After importing: otherwise the process may hold parts of two versions."""
        for module in self.reached():
            with suppress(OSError):
                if self._paths[module].read_bytes() == self._texts[module]:
                    continue
            raise RuntimeError(f"{self._paths[module]} has changed; start Python again")

    def _graph(self, module: str) -> Mapping[str, list[Use]]:
        """What each name at the top of the module needs."""
        needs: dict[str, list[Use]] = defaultdict(list)
        imported, used = set[str](), set[str]()
        for statement in ast.parse(self._texts[module]).body:
            if isinstance(statement, ast.Import | ast.ImportFrom):
                for name, use in self._imports(module, statement):
                    needs[name].append(use)
                    imported.add(name)
                continue
            plain = isinstance(statement, ast.FunctionDef) and not statement.decorator_list
            uses = needs[getattr(statement, "name", _TOP) if plain else _TOP]
            for node in ast.walk(statement):
                if isinstance(node, ast.Name):
                    uses.append((module, node.id))
                    used.add(node.id)
                elif isinstance(node, ast.Import | ast.ImportFrom):
                    uses += [use for _, use in self._imports(module, node)]
        needs[_TOP] += [(module, name) for name in imported - used]  # it may register an overload
        needs[_WHOLE] += [(module, name) for name in list(needs)]
        return needs

    def _imports(self, module: str, node: ast.Import | ast.ImportFrom) -> Iterator[tuple[str, Use]]:
        """Each name that is bound, and what it stands for."""
        for alias in node.names:
            if isinstance(node, ast.Import):
                yield alias.asname or alias.name.partition(".")[0], (alias.name, _WHOLE)
                continue
            package = (
                module if self._paths[module].stem == "__init__" else module.rpartition(".")[0]
            )
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield alias.asname or alias.name, (origin, alias.name)
            yield alias.asname or alias.name, (f"{origin}.{alias.name}", _WHOLE)


# Read as the tuples and the drivers are imported, which may be long before the kernels are.
SOURCES = Sources(Path(__file__).parents[__name__.count(".") - 1], f"{__package__}.kernels")
