"""The format that a file's name suggests, held against the one that was written."""

from pathlib import Path

# A format in words: the extensions that suggest it, which include its names for --format.
_FORMATS = {
    "JSON": "json",
    "TOML": "toml",
    "CSV": "csv",
    "PSPLIB": "psplib mm sm",
    "Markdown": "markdown md",
    "LaTeX": "latex tex",
    "plain text": "table txt text",
    "an XLSX workbook": "xlsx",
    "MPS": "mps",
    "the LP format": "lp",
    "OPB": "opb",
    "DIMACS": "dimacs cnf",
    "a binary CP-SAT model": "pb",
    "a CP-SAT model as text": "pbtxt",
    "XML": "xml mspdi",
    "HTML": "html htm",
    "YAML": "yaml yml",
    "JSON Lines": "jsonl ndjson",
    "tab-separated values": "tsv tab",
    "another kind of workbook": "xls xlsm xlsb ods numbers",
    "a document": "pdf doc docx odt rtf ppt pptx",
    "a picture": "svg png jpg jpeg gif bmp tif tiff webp eps",
    "a compressed file": "gz bz2 xz zst zip tar tgz 7z",
    "a database": "db sqlite sqlite3 sql",
    "a binary data file": "parquet feather pkl pickle npy npz h5 hdf5 mat rds",
    "a calendar": "ics ical",
    "a planning program's file": "mpp mpx xer gan",
    "another benchmark format": "rcp rcmp sch prb",
    "another solver's file": "dzn mzn fzn wcnf nl gms sol",
}
_BY_EXTENSION = {name: words for words, names in _FORMATS.items() for name in names.split()}
_NOT_PLAIN = ("json", "xlsx", "pb")


def misnaming(output: str, form: str) -> str | None:
    """A warning if the name suggests another format than `form`. An unknown one suggests none."""
    form = form.lower()
    written = _BY_EXTENSION.get(form, form)
    suggested = _BY_EXTENSION.get(Path(output).suffix.lower()[1:], written)
    if suggested == written or (suggested == "plain text" and form not in _NOT_PLAIN):
        return None
    return f"warning: {output} was written as {written}, though its name suggests {suggested}."
