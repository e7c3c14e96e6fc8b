"""Files that would stall the reader are refused."""

import io
import zipfile

import pytest

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers import workbook, workbook_limits
from support.curve_files import AMPS, V, assert_curves, write_book

CELL = "<c><v>1</v></c>"


@pytest.fixture
def book(tmp_path):
    """A workbook's bytes, with one piece of its sheet's XML replaced."""
    write_book(tmp_path / "plain.xlsx", Data=[["v", "i"], *zip(V, AMPS, strict=True)])

    def edited(old, new):
        content = io.BytesIO()
        with (
            zipfile.ZipFile(tmp_path / "plain.xlsx") as plain,
            zipfile.ZipFile(content, "w") as out,
        ):
            for name in plain.namelist():
                out.writestr(name, plain.read(name).replace(old.encode(), new.encode()))
        return content.getvalue()

    return edited


def test_a_row_of_a_million_cells_is_refused_before_the_workbook_is_opened(read, book, monkeypatch):
    content = book("</sheetData>", f"<row>{CELL * 1_000_000}</row></sheetData>")
    monkeypatch.delattr(workbook.openpyxl, "load_workbook")
    with pytest.raises(InputError, match="limit of 60,000 cells in a row"):
        read(content, "book.xlsx")


@pytest.mark.parametrize(
    ("rows", "limit"),
    [
        (f'<row r="2000000000">{CELL}</row>', "rows"),
        ('<row><c r="XFD99"/></row>' * 9, "cells"),
        ("<row>" + "<x/>" * 9000 + "</row>", "XML tags"),
    ],
    ids=["far down", "far right", "other tags"],
)
def test_a_sheet_that_is_huge_in_another_way_is_refused(read, book, monkeypatch, rows, limit):
    monkeypatch.setattr(workbook, "MOST_ROWS", 1000)
    monkeypatch.setattr(workbook, "MOST_SHEET_CELLS", 100_000)
    monkeypatch.setattr(workbook_limits, "MOST_LOOSE_TAGS", 5000)
    with pytest.raises(InputError, match=rf"limit of [\d,]+ {limit}"):
        read(book("</sheetData>", rows + "</sheetData>"), "book.xlsx")


def test_huge_declared_dimensions_do_no_harm(read, book):
    assert_curves(read(book("A1:B41", "A1:XFD1048576"), "book.xlsx"), (V, AMPS))


def test_a_text_row_of_a_million_cells_is_refused(read):
    with pytest.raises(InputError, match="line 2: more than the limit of 60,000 cells"):
        read("v,i\n" + "1," * 1_000_000)
