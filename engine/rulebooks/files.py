"""Finding a rulebook's file and reading it as TOML."""

import codecs
import os
import tomllib
from pathlib import Path
from typing import Any

from indexledger.domain.errors import NotFoundError, RulebookError
from indexledger.domain.slices import suggestion

FOLDER = Path(__file__).resolve().parent
BUILT_IN = (
    "us-2008",
    "us-summary",
    "listed",
    "standard-2007",
    "gcc-2007",
    "global-style-2007",
    "value-weighted-2010",
)
LARGEST_FILE = 1_000_000
# The TOML parser's time grows with the square of a dotted key's length.
MOST_DOTS = 1_000


def rulebook_text(name: str) -> str:
    """A built-in rulebook's TOML, with the comments that explain its values."""
    if name not in BUILT_IN:
        raise NotFoundError(f"There is no built-in rulebook {name!r}.{_choices(name)}")
    return locate(name).read_text(encoding="utf-8")


def locate(name_or_path: str | Path, beside: Path | None = None) -> Path:
    """The file of a built-in name, or else a path, taken from the folder of `beside` if given."""
    if str(name_or_path) in BUILT_IN:
        return FOLDER / f"{name_or_path}.toml"
    path = Path(os.path.expanduser(name_or_path))  # noqa: PTH111 (never raises)
    path = beside.parent / path if beside else path
    if not os.path.isfile(path):  # noqa: PTH113 (never raises)
        asked = f"{beside}: extends: there" if beside else "There"
        raise NotFoundError(
            f"{asked} is no built-in rulebook or file {str(name_or_path)!r}.{_choices(path.stem)}"
        )
    return path


def _choices(name: str) -> str:
    return f"{suggestion(name, BUILT_IN)} The built-in rulebooks are {', '.join(BUILT_IN)}."


def read(path: Path) -> dict[str, Any]:
    """A file's tables. It may be UTF-8, with or without a byte order mark, or UTF-16."""
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise RulebookError(f"{path}: cannot be read: {error.strerror}.") from error
    if len(data) > LARGEST_FILE:
        raise RulebookError(f"{path}: a rulebook may be at most 1 MB.")
    try:
        text = data.decode(_encoding(data))
        if any(line.count(".") > MOST_DOTS for line in text.split("\n")):
            raise RulebookError(f"{path}: a line has more than {MOST_DOTS:,} dots.")
        return tomllib.loads(text)
    except UnicodeDecodeError as error:
        raise RulebookError(f"{path}: cannot be read as text; save it as UTF-8.") from error
    except ValueError as error:
        raise RulebookError(f"{path}: is not valid TOML: {error}.") from error
    except RecursionError as error:
        raise RulebookError(f"{path}: its values are nested too deeply.") from error


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data.find(0, 0, 2), "utf-8-sig")
