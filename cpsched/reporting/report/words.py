"""Words for the keys of a sweep, and names for its series that say only how they differ."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from cpsched.domain.criteria import Criterion
from cpsched.domain.search import Option

_BUILT_IN = re.compile(rf"\b({'|'.join(Criterion)})\b")
_SWITCH = {"True": "on", "true": "on", "False": "off", "false": "off"}


def criterion_words(criterion: str) -> str:
    """A user's own names stay as they were typed."""
    return _BUILT_IN.sub(lambda found: found[0].replace("_", " "), criterion)


def key_words(key: str) -> str:
    group, _, rest = key.partition(".")
    if group == "bounds":
        return f"bound on {criterion_words(rest)}"
    if group == "resources":
        name, _, limit = rest.rpartition(".")
        return f"{'unit cost' if limit == 'cost' else limit} of {name}"
    return re.sub("[_.]", " ", rest if group == "options" else key)


def value_words(value: Option) -> str:
    return _SWITCH.get(str(value), str(value))


def axis_words(key: str, levels: Sequence[Option]) -> str:
    """With the unit, or with what a percentage is of."""
    if key == "time_limit":
        return "time limit, seconds"
    if key.startswith(("bounds.", "resources.")) and all(str(v).endswith("%") for v in levels):
        whole = "its optimum" if key.startswith("bounds.") else "the instance's own"
        return f"{key_words(key)}, as a share of {whole}"
    return key_words(key)


class _Series(NamedTuple):
    subject: str
    """A method or an instance."""
    variant: str
    settings: dict[str, str]
    """The swept keys, and those that a generated instance was made with."""


def _parsed(name: str, keys: Sequence[str]) -> _Series:
    """As in `interval workers=2 [variant]`. A swept key may have spaces, and lacks its group."""
    full = {key.removeprefix("options.").removeprefix("resources."): key for key in keys}
    pattern = "|".join([*map(re.escape, full), r"\w+"])
    tag = re.search(r" \[(.*)\]", name)
    subject, *rest = re.split(rf"(?:^| )({pattern})=", name.replace(tag[0], "") if tag else name)
    settings = {full.get(key, key): value for key, value in zip(rest[::2], rest[1::2], strict=True)}
    return _Series(subject, tag[1] if tag else "", settings)


def _setting_words(key: str, value: str) -> str:
    return f"{key_words(key)}: {value_words(value)}" + " s" * (key == "time_limit")


def series_words(names: Sequence[str], keys: Sequence[str]) -> tuple[str, list[str]]:
    """A title for the legend, and an entry for each of several series."""
    series = [_parsed(name, keys) for name in names]
    given = dict.fromkeys(key for each in series for key in each.settings)
    apart = [key for key in given if len({each.settings.get(key) for each in series}) > 1]
    by_subject = len({each.subject for each in series}) > 1
    by_variant = len({each.variant for each in series}) > 1
    suffixes = {PurePosixPath(each.subject).suffix for each in series}
    suffix = suffixes.pop() if len(suffixes) == 1 else ""

    def entry(each: _Series) -> str:
        parts = [each.subject.removesuffix(suffix)] * by_subject + [each.variant] * by_variant
        parts += [_setting_words(key, each.settings[key]) for key in apart if key in each.settings]
        return ", ".join(filter(None, parts)) or each.subject

    if not by_subject and not by_variant and len(apart) == 1:
        entries = [value_words(each.settings.get(apart[0], "not set")) for each in series]
        title = axis_words(apart[0], entries)
    elif not by_subject and not apart:
        title, entries = "variant", [each.variant or "none" for each in series]
    else:
        title, entries = "", [entry(each) for each in series]
    # A user's own name may read like a setting, and two series must never be called the same.
    return (title, entries) if len(set(entries)) == len(names) else ("", list(names))
