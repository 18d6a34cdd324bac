"""How a study's files are read: their encoding, and the options for the tables among them."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from attrs import define, field, fields_dict

from cpsched.domain.errors import InputError, located
from cpsched.formats.documents import repeated_keys
from cpsched.formats.projects.any_format import Loaded, folder_of, load, name_of
from cpsched.formats.tables.options import Reading, TableOptions
from cpsched.formats.text import read_bytes

TABLE_KEYS = tuple(fields_dict(TableOptions))


def options_of(table: Mapping[str, Any], folder: Path) -> TableOptions:
    """What the keys of a study or of one entry say."""
    given = {key: table[key] for key in TABLE_KEYS if key in table}
    for key, value in given.items():
        if isinstance(value, Mapping) and (problems := repeated_keys(value)):
            raise InputError(*(f"{key}: {problem}" for problem in problems))
    if holidays := given.get("holidays"):  # a file of them lies beside the study
        given["holidays"] = [
            folder / each if isinstance(each, str) and os.path.isfile(folder / each) else each
            for each in (holidays if isinstance(holidays, list | tuple | set) else [holidays])
        ]
    return TableOptions(**given)


def _merged(*layers: TableOptions) -> TableOptions:
    """The later ones win, column by column and resource by resource."""
    merged: dict[str, Any] = {}
    for layer in layers:
        for key in TABLE_KEYS:
            if value := getattr(layer, key):
                merged[key] = {**merged.get(key, {}), **value} if isinstance(value, dict) else value
    return TableOptions(**merged)


@define
class Files:
    """Reads the files of one study."""

    encoding: str | None = None
    study: TableOptions = field(factory=TableOptions)
    flags: TableOptions = field(factory=TableOptions)
    readings: dict[str, Reading] = field(factory=dict, init=False)
    """Of each table, by the name of its instance."""
    _ways: dict[str, list[TableOptions]] = field(factory=dict, init=False)

    def read(self, name: str, path: str, own: TableOptions) -> tuple[str, bytes, Loaded]:
        """Also gives the instance's name, since one file may be read in several ways."""
        options = _merged(self.study, own, self.flags)
        with located(path):
            data = read_bytes(path)
            loaded = load(data, name_of(path), self.encoding, folder_of(path), options)
        if loaded.reading:
            name += f" sheet={options.sheet}" * bool(own.sheet)
            ways = self._ways.setdefault(name, [])
            if options not in ways:
                ways.append(options)
            name += f" #{number + 1}" if (number := ways.index(options)) else ""
            self.readings[name] = loaded.reading
        return name, data, loaded
