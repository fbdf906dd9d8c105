"""The answer to `why`, laid out for reading."""

from textwrap import fill
from typing import TYPE_CHECKING, Any

from .terminal import printable

if TYPE_CHECKING:
    import polars as pl

_WIDTH = 100


def _evidence(row: dict[str, Any]) -> str:
    parts = [row["citation"], row["sources"] and f"from {row['sources']}"]
    parts += [
        row["recorded_by"] and f"recorded by {row['recorded_by']} at {row['recorded_at'][:19]}Z"
    ]
    parts += [row["restated"] and f"restated: {row['restated']}"]
    return " | ".join(filter(None, parts))


def story(frame: "pl.DataFrame") -> str:
    """Each sentence stays on one line, so that it can be searched for."""
    lines, security, index = [], None, ""
    for row in frame.iter_rows(named=True):
        if row["security_id"] != security:
            security = row["security_id"]
            lines.append(f"{row['name']} (id {security})")
        if row["index"] != index:
            index = row["index"]
            lines += ["", index or "From the data feeds"]
        lines.append(f"  {row['text']}")
        if evidence := _evidence(row):
            indent = " " * 6
            lines += fill(
                printable(evidence), _WIDTH, initial_indent=indent, subsequent_indent=indent,
                break_long_words=False, break_on_hyphens=False,
            ).splitlines()  # fmt: skip
    return "".join(printable(line) + "\n" for line in lines)
