"""A store as a page, as tables of text, or as a row for each run."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from cpsched.domain.errors import InputError, counted, require_type, unknown
from cpsched.formats.known_values.lookup import KnownValues
from cpsched.formats.text import Source, require_path, require_writable, write_text
from cpsched.reporting import latex
from cpsched.reporting.latex_text import paragraph
from cpsched.reporting.report import listings, measures, pairs, prose
from cpsched.reporting.table import Table, markdown_text
from cpsched.studies.sweep.analysis import Analysis
from cpsched.studies.sweep.identity import plain_name
from cpsched.studies.sweep.records import flat_rows, read_records
from cpsched.studies.sweep.splits import Split, split

FORMS = {".html": "html", ".csv": "csv", ".tex": "latex", ".md": "markdown", ".txt": "table"}
MOST_DISAGREEMENTS = 200
_ONLY_THE_FIRST = (
    "% Within a table of your own, the file ends here.\n"
    + latex.IN_A_FLOAT
    + "\\expandafter\\endinput\\fi\n"
)


def report(
    store: Source,
    output: Source,
    *,
    known: Iterable[Source] = (),
    by: str | Sequence[str] = (),
    baseline: str | None = None,
    table: str | None = None,
    figures: Source | None = None,
) -> None:
    """Write a store as .html, .csv, .tex, .md or .txt. `known` names tables of best values.

    `by` splits the tables, `baseline` is the method that others are compared with, `table` picks
    one table, and `figures` is a folder in which to save each figure as PDF.
    """
    require_writable(output)
    form = form_of(output)
    names = list(by) if isinstance(by, list | tuple) else [by]
    for name in [*names, baseline or "", table or ""]:
        require_type(name, str, "a name")
    analysis = analyse(store, KnownValues.read(known))
    text = render(analysis, form, Path(store).name, list(map(str, names)), baseline, table)
    if figures is not None:
        save_figures(analysis, figures)
    write_text(output, text)


def form_of(output: Source) -> str:
    if (suffix := Path(output).suffix.lower()) not in FORMS:
        raise InputError(f"{output}: a report's name must end in one of {', '.join(FORMS)}")
    return FORMS[suffix]


def analyse(store: Source, known: KnownValues) -> Analysis:
    records, swept = read_records(store, known)
    if not records:
        raise InputError(f"{store}: the store holds no runs yet")
    return Analysis(records, swept)


def save_figures(analysis: Analysis, folder: Source) -> None:
    from cpsched.reporting.figures import save
    from cpsched.reporting.report.plots import figures

    require_path(folder)
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make the folder: {error.strerror}") from None
    for name, _, figure in figures(analysis):
        save(figure, Path(folder, f"{name}.pdf"))


def _baseline(parts: Split, name: str) -> str:
    names = {plain_name(name): name for part in parts.parts for name in part.contenders}
    if plain_name(name) not in names:
        raise InputError(unknown("baseline", name, list(names.values())))
    return names[plain_name(name)]


def tables(
    analysis: Analysis,
    form: str,
    by: Sequence[str] = (),
    baseline: str | None = None,
    only: str | None = None,
) -> dict[str, Table]:
    """The one that is asked for, or else those that have something to say."""
    parts = split(analysis, by)
    base = None if baseline is None else _baseline(parts, baseline)
    makers: dict[str, Callable[[], Table]] = {
        "summary": lambda: measures.summary(analysis, parts, base, brief=form == "latex"),
        "quality": lambda: measures.quality(analysis, parts),
        "effort": lambda: measures.effort(parts),
        "models": lambda: measures.models(parts),
        "seeds": lambda: measures.seeds(analysis, parts),
        "time-pairs": lambda: pairs.on_time(analysis, parts, base, form),
        "gap-pairs": lambda: pairs.on_gap(analysis, parts, base, form),
        "beaten": lambda: listings.beaten(analysis),
        "instances": lambda: listings.instances(analysis),
    }
    if only is not None:
        if only not in makers:
            raise InputError(unknown("table", only, list(makers)))
        return {only: makers[only]()}
    made = {name: make() for name, make in makers.items() if name != "instances" or form == "html"}
    return {name: t for name, t in made.items() if t.rows and len(t.headers) > t.keys + 1}


def render(
    analysis: Analysis,
    form: str,
    title: str,
    by: Sequence[str] = (),
    baseline: str | None = None,
    only: str | None = None,
) -> str:
    if form == "csv" and only is None:
        if by or baseline is not None:
            raise InputError("a CSV has a row for each run; to split or compare, name a table too")
        rows = flat_rows(list(analysis.stored), list(analysis.swept))
        return Table(list(rows[0]), [list(row.values()) for row in rows]).csv()
    if not analysis.records:
        raise InputError(f"{title}: every run is on an earlier version of its instance")
    chosen = tables(analysis, form, by, baseline, only)
    if form == "html":
        from cpsched.reporting.report.web import page

        return page(analysis, title, chosen, whole=only is None)
    texts = [table.render(form) for table in chosen.values()]
    if form == "csv":
        return texts[0]
    troubles = _troubles(analysis)
    set_up = [prose.set_up(analysis)] if only is None else []
    if form == "latex":
        said = [f"{{\\sloppy {paragraph(text)}\\par}}\n" for text in (*set_up, *troubles)]
        comments = "".join(f"% {' '.join(text.split())}\n" for text in troubles)
        return "\n".join([comments + texts[0], _ONLY_THE_FIRST, *said, *texts[1:]])
    escaped, mark = (markdown_text, "## ") if form == "markdown" else (str, "")
    for number, table in list(enumerate(chosen.values()))[1:]:
        texts[number] = f"{mark}{table.caption.removesuffix('.')}\n\n{texts[number]}"
    set_up = [f"{mark}Set-up\n\n{escaped(text)}\n" for text in set_up]
    return "\n".join([*texts, *set_up, *(f"{escaped(text)}\n" for text in troubles)])


def _troubles(analysis: Analysis) -> list[str]:
    notes = [f"DISAGREEMENT: {clash}" for clash in analysis.disagreements()[:MOST_DISAGREEMENTS]]
    if failures := listings.failures(analysis).rows:
        first = ": ".join(map(str, failures[0]))
        notes.append(f"{counted(len(failures), 'run')} failed. The first: {first}")
    return [*notes, *prose.cautions(analysis)]
