"""The look that all plots share, and how they are saved."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cpsched.domain.criteria import Objective, own_parts
from cpsched.domain.errors import InputError, require_type
from cpsched.formats.text import Source, replacing, require_writable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart in print and for colour-blind readers.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#777777")
MARKERS = "osD^vP<>"
ALERT = "#B2182B"
WIDTH = 7.0
_STYLE: Any = {
    "font.size": 8,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "text.parse_math": False,  # a $ in a name is a dollar sign
    "svg.hashsalt": "cpsched",
    "savefig.dpi": 200,
    "savefig.bbox": "standard",  # the size that was asked for
}


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def shortened(text: str, most: int = 32) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def criterion_label(criterion: Objective) -> str:
    """A user's own name stays as it was typed."""
    return str(criterion) if own_parts([criterion]) else criterion.replace("_", " ")


def require_figure_path(path: Source) -> str:
    """The format that the extension names."""
    require_writable(path)
    form = Path(path).suffix.lower().lstrip(".")
    if form not in ("svg", "png", "pdf"):
        raise InputError(f"{path}: a picture's name must end in .svg, .png or .pdf")
    return form


@contextmanager
def styled() -> Iterator[None]:
    import matplotlib

    from cpsched.reporting.chart import without_glyph_warnings

    with matplotlib.rc_context(_STYLE), without_glyph_warnings():
        yield


@contextmanager
def drawing(height: float, path: Source | None = None) -> Iterator["Figure"]:
    """A new figure in the shared style, saved at the end if a path is given."""
    from cpsched.reporting.chart import Chart
    from cpsched.reporting.fonts import supply_fonts

    if path is not None:
        require_figure_path(path)
    with styled():
        figure = Chart(figsize=(WIDTH, height), layout="constrained")
        yield figure
        figure.lacking = supply_fonts(figure)
    if path is not None:
        save(figure, path)


@contextmanager
def panel(height: float, ax: "Axes | None" = None) -> Iterator["Axes"]:
    """The user's axes, in the user's style, or else the only axes of a new figure."""
    import matplotlib
    from matplotlib.axes import Axes
    from matplotlib.text import Text

    from cpsched.reporting.fonts import lacking_message, supply_fonts

    if ax is None:
        with drawing(height) as figure:
            yield figure.subplots()
        return
    require_type(ax, Axes, "one Matplotlib Axes for ax")
    before = {text: text.get_text() for text in ax.findobj(Text)}
    with matplotlib.rc_context({"text.parse_math": False}):
        yield ax
    for text in ax.findobj(Text):
        if "$" in text.get_text() and text.get_text() != before.get(text):
            text.set_parse_math(False)  # the title and labels were made before we came
    if lacking := supply_fonts(ax):
        warnings.warn(lacking_message(lacking), stacklevel=1)


def figure_of(axes: "Axes") -> "Figure":
    figure = axes.get_figure(root=True)
    assert figure is not None
    return figure


def save(figure: "Figure", path: Source) -> None:
    form = require_figure_path(path)
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
    with styled(), replacing(path) as scratch:
        figure.savefig(scratch, format=form, metadata=undated)


def inline_svg(figure: "Figure") -> str:
    stream = io.StringIO()
    with styled():
        figure.savefig(
            stream, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
        )
    text = stream.getvalue()
    return text[text.index("<svg") :]
