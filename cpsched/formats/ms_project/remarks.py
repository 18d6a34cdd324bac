"""Gathers what was assumed, left out or refused, each cause once with the names that it touches."""

from attrs import define, field

from cpsched.domain.errors import shown
from cpsched.formats.tables.table import some


@define
class Remarks:
    _names: dict[str, dict[str, None]] = field(factory=dict)

    def add(self, text: str, *names: str) -> None:
        """The names come to stand at the {} in `text`. Two names are the ends of a link."""
        found = self._names.setdefault(text, {})
        if names:
            found[" -> ".join(map(shown, names))] = None

    def lines(self) -> list[str]:
        return [
            text.replace("{}", some(list(names)), 1) if names else text
            for text, names in self._names.items()
        ]


@define
class Findings:
    noted: Remarks = field(factory=Remarks)
    """What was read exactly, but may not be expected."""
    assumed: Remarks = field(factory=Remarks)
    ignored: Remarks = field(factory=Remarks)
    refused: Remarks = field(factory=Remarks)
