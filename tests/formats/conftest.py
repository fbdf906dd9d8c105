import csv
import gzip
import io
import json
import re
from datetime import date

import polars as pl
import pytest
from xlsxwriter import Workbook

TEXT = {"security_id", "company_id", "other_id", "converts_to", "ticker", "name"}


def _value(column, cell):
    """The cell as a program would hold it: a date, a flag, a number or text."""
    if column in TEXT or not cell:
        return cell or None
    if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
        return date.fromisoformat(cell)
    try:
        return json.loads(cell)
    except ValueError:
        return cell


def _saved(text, form):
    if form.endswith(".gz"):
        return gzip.compress(_saved(text, form.removesuffix(".gz")))
    header, *grid = csv.reader(io.StringIO(text))
    grid = [row + [""] * (len(header) - len(row)) for row in grid]
    if form in ("csv", "tsv"):
        page = io.StringIO()
        csv.writer(page, delimiter="," if form == "csv" else "\t").writerows([header, *grid])
        return page.getvalue().encode()
    rows = [{name: _value(name, c) for name, c in zip(header, row, strict=True)} for row in grid]
    if form == "json":
        return json.dumps(rows, default=str).encode()
    out = io.BytesIO()
    if form == "parquet":
        pl.DataFrame(rows, header, infer_schema_length=None).write_parquet(out)
    else:
        options = {"strings_to_formulas": False, "default_date_format": "dd/mm/yyyy"}
        with Workbook(out, options) as book:
            sheet = book.add_worksheet()
            for down, cells in enumerate([header, *(row.values() for row in rows)]):
                sheet.write_row(down, 0, cells)
    return out.getvalue()


@pytest.fixture
def folder(tmp_path):
    """Saves tables, given as CSV text, in one format and with that format's own types."""

    def folder(form="csv", **tables):
        path = tmp_path / f"inputs-{len(list(tmp_path.glob('inputs-*')))}"
        path.mkdir()
        for name, text in tables.items():
            (path / f"{name}.{form}").write_bytes(_saved(text, form))
        return path

    return folder
