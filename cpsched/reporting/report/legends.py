"""The legends of a sweep's plots."""

import os
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from cpsched.reporting.figures import figure_of
from cpsched.reporting.report.words import series_words

MOST_LETTERS, LETTERS_TO_A_LINE = 80, 40


def abridged(text: str, most: int) -> str:
    """Names that are alike differ at one end or the other."""
    return text if len(text) <= most else f"{text[: most // 2 - 1]}…{text[-most // 2 :]}"


def labels_of(names: Sequence[str], keys: Sequence[str]) -> tuple[str, list[str]]:
    """A title, and a label for each series. A lone series needs none."""
    if len(names) < 2:
        return "", []
    title, words = series_words(names, keys)
    labels = [abridged(name, MOST_LETTERS) for name in words]
    if len(set(labels)) < len(labels):  # they differ in the middle
        shared = os.path.commonprefix(words).rfind(" ") + 1  # noqa: RUF071 (no paths)
        labels = [name[shared:] for name in words]
    return title, labels


def _wrapped(label: str) -> str:
    """After a comma where it can, so that a setting stays with its value."""
    lines: list[str] = []
    for part in label.split(", "):
        if lines and len(f"{lines[-1]}, {part}") <= LETTERS_TO_A_LINE:
            lines[-1] += f", {part}"
        else:
            lines.append(part)
    return ",\n".join(
        textwrap.fill(line, LETTERS_TO_A_LINE, break_on_hyphens=False) for line in lines
    )


def draw_legend(
    axes: Axes, entries: Sequence[tuple[Line2D, str]], titles: Sequence[str], beside: bool
) -> None:
    """In a figure of ours it stands `beside` the axes, and the figure grows to hold it."""
    title = "\n".join(textwrap.fill(text, 28) for text in titles if text)
    if not entries and not title:
        return
    place: Any = {"loc": "upper left", "bbox_to_anchor": (1.01, 1)} if beside else {}
    # Given outright, since Matplotlib drops a label that starts with an underscore.
    lines, labels = [line for line, _ in entries], [_wrapped(label) for _, label in entries]
    legend = axes.legend(lines, labels, title=title or None, alignment="left", **place)
    if beside:
        rows = sum(text.count("\n") + 1.4 for text in (*labels, title))
        figure, inches = figure_of(axes), 0.6 + 1.25 * rows * legend.prop.get_size() / 72
        figure.set_figheight(max(figure.get_figheight(), inches))
