"""Nested dictionaries as XML. Their order is kept, since the schema prescribes one."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from fractions import Fraction
from html import escape
from typing import Any, TypeAlias

Fields: TypeAlias = dict[str, Any]
"""A list repeats its element. None, and a dictionary with nothing to write, leave it out."""

_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def xml_text(project: Fields) -> str:
    head = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>'
    root = '<Project xmlns="http://schemas.microsoft.com/project">'
    return "\n".join([head, root, *_lines(project, "\t"), "</Project>", ""])


def _lines(fields: Fields, indent: str) -> Iterator[str]:
    for tag, values in fields.items():
        for value in values if isinstance(values, list) else [values]:
            if isinstance(value, dict):
                if inner := list(_lines(value, indent + "\t")):
                    yield from (f"{indent}<{tag}>", *inner, f"{indent}</{tag}>")
            elif value is not None:
                yield f"{indent}<{tag}>{_text(value)}</{tag}>"


def _text(value: object) -> str:
    match value:
        case datetime():
            return value.isoformat()
        case timedelta():
            hours, minutes = divmod(value // timedelta(minutes=1), 60)
            return f"PT{hours}H{minutes}M0S"
        case int() | Fraction():
            whole, rest = divmod(round(abs(Fraction(value)) * 10**6), 10**6)
            return "-" * (value < 0) + f"{whole}.{rest:06}".rstrip("0").rstrip(".")
    return escape(_NOT_XML.sub("\ufffd", str(value)), quote=False)
