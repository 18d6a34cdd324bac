"""What the formats without keywords share: where the numbers begin, and taking them in turn.

The first row of numbers is the header, and its length picks the format to try.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from cpsched.domain.errors import InputError, counted
from cpsched.domain.resources import Renewable
from cpsched.formats.projects.jobs import Amounts, ModeRow, whole
from cpsched.formats.text import ROW_OF_NUMBERS


def header(text: str) -> re.Match[str] | None:
    """The first row of numbers, unless JSON or TOML begins above it or on the next line."""
    first = ROW_OF_NUMBERS.search(text)
    if first is None:
        return None
    following = text[first.end() :].lstrip().partition("\n")[0]
    return None if re.search(r"[={]", text[: first.start()] + following) else first


def line_of(row: re.Match[str]) -> int:
    return row.string.count("\n", 0, row.start()) + 1


def unknown_layout(row: re.Match[str]) -> InputError:
    return InputError(
        f"line {line_of(row)}: the first row has {counted(len(row[0].split()), 'number')}, and "
        "fits none of the formats tried: MPLIB and MISTA begin with one number, Patterson and "
        "Boctor with two, Patterson with stocks with three, and ProGen/max with four or five and "
        "then job 0"
    )


@contextmanager
def tried_as(kind: str, amounts: Amounts) -> Iterator[None]:
    """Only a file that parses is known to be of this kind, so a failure says what was tried."""
    try:
        yield
        amounts.require_good()
    except InputError as error:
        *first, last = dict.fromkeys([*amounts.problems, *error.problems])
        raise InputError(
            *first,
            f"{last} (tried as {kind}, which its first rows fit best among "
            "Patterson, Boctor, ProGen/max, MPLIB and MISTA)",
        ) from None


class Numbers:
    """The words from the header on, taken one by one."""

    def __init__(self, header: re.Match[str], *, whole_lines: str | None = None) -> None:
        """A line in which the pattern `whole_lines` is found counts as one word."""
        self.line = line_of(header)
        self.amounts = Amounts()
        self._words = self._split(header.string[header.start() :], whole_lines)

    def _split(self, text: str, whole_lines: str | None) -> Iterator[str]:
        for number, row in enumerate(text.split("\n"), self.line):
            for word in (
                [row.strip()] if whole_lines and re.search(whole_lines, row) else row.split()
            ):
                self.line = number
                yield word

    def error(self, problem: str) -> InputError:
        return InputError(f"line {self.line}: {problem}")

    def word(self, what: str) -> str:
        word = next(self._words, None)
        if word is None:
            raise self.error(f"the file is cut off before {what}")
        return word

    def take(self, what: str) -> int:
        return whole(self.word(what), self.line, what)

    def amount(self, what: str) -> int:
        return self.amounts.whole(self.word(what), self.line, what)

    def mode(self, job: int | str, names: list[str]) -> ModeRow:
        duration = self.amount(f"a duration of job {job}")
        return [duration, *(self.amount(f"job {job}'s demand for {name}") for name in names)]

    def resources(self, names: list[str]) -> list[Renewable]:
        return [Renewable(name, self.amount(f"the capacity of {name}")) for name in names]

    def require_end(self) -> None:
        if next(self._words, None) is not None:
            raise self.error("more follows than the counts in the file announce")
