"""Excel workbooks (xlsx)."""

import io
import re
import zipfile
import zlib
from typing import TYPE_CHECKING

import polars as pl
from attrs import evolve

from indexledger.domain.errors import Problem

from .headers import known_names
from .layout import HEAD_ROWS, header_position, lay_out
from .limits import MAX_SHEET_CELLS, check_expansion, check_shape
from .table import Table, quoted, refusal

if TYPE_CHECKING:
    from fastexcel import ExcelReader

_DAMAGED = "is not a readable xlsx workbook; save it again, or unpack it if it is a zip archive"


def read_workbook(data: bytes, source: str) -> Table:
    """The table on the first visible sheet with known column names, else on the first with any."""
    import fastexcel

    _check_size(data, source)
    try:
        book = fastexcel.read_excel(data)
        sheets = {name: _cells(book, name) for name in book.sheet_names}
    except (fastexcel.FastExcelError, pl.exceptions.PolarsError) as error:
        raise refusal(source, _DAMAGED) from error
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # the reader's own class is not importable
            raise
        raise refusal(source, _DAMAGED) from error
    heads = {name: head for name, cells in sheets.items() if (head := _head(cells))}
    if not heads:
        raise refusal(source, "is empty: it has no header row")
    name = max(heads, key=lambda sheet: known_names(heads[sheet][-1]) >= 2)
    table = lay_out(source, heads[name], sheets[name][len(heads[name]) :], ".")
    unread = (
        str(Problem(source, f"sheet {quoted(other)} was not read; save it as a file of its own"))
        for other in heads
        if other != name
    )
    return evolve(table, warnings=(*table.warnings, *unread))


def _head(cells: pl.DataFrame) -> list[list[str]]:
    head = [[cell or "" for cell in row] for row in cells.head(HEAD_ROWS).rows()]
    position = header_position(head)
    return [] if position is None else head[: position + 1]


def _cells(book: "ExcelReader", name: str) -> pl.DataFrame:
    """A visible sheet as text, from its first row."""
    sheet = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
    if sheet.visible != "visible" or sheet.width == 0:
        return pl.DataFrame()
    numbers = book.load_sheet(name, header_row=None, skip_rows=0, dtypes="float").to_polars()
    return pl.DataFrame(list(map(_exact, sheet.to_polars(), numbers)))


def _exact(text: pl.Series, number: pl.Series) -> pl.Series:
    """Undo the reader's own spelling: numbers cut to nine decimals, and `true` for TRUE."""
    cell, value = pl.col("text"), pl.col("number")
    return (
        pl.DataFrame({"text": text, "number": number})
        .select(
            pl.when((cell.cast(pl.Float64, strict=False) != value) & value.is_finite())
            .then(value.cast(pl.String))
            .when(cell.is_in(["true", "false"]) & value.is_not_null())
            .then(cell.str.to_uppercase())
            .otherwise(cell)
            .alias(text.name)
        )
        .to_series()
    )


def _check_size(data: bytes, source: str) -> None:
    """The reader holds a sheet's whole rectangle in memory, so one far-off cell is a danger."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = archive.infolist()
            check_expansion(len(data), sum(part.file_size for part in parts), source)
            for part in parts:
                content = archive.read(part)
                if b"sheetData" in content:
                    check_shape(*_extent(content), source, MAX_SHEET_CELLS)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise refusal(source, _DAMAGED) from error


def _extent(sheet: bytes) -> tuple[int, int]:
    rows = set(re.findall(rb"""\sr\s*=\s*["'][A-Za-z]*(\d+)""", sheet))
    columns = set(re.findall(rb"""\sr\s*=\s*["']([A-Za-z]{1,8})""", sheet))
    width = 0
    for letter in max(columns, key=lambda name: (len(name), name.upper()), default=b"A").upper():
        width = width * 26 + letter - ord("A") + 1
    return max(map(int, rows), default=0), width
