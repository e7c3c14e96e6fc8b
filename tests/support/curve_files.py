"""Two curves, and ways to write them into files."""

import numpy as np
import openpyxl

from support.curves import points, shaded_points

V, AMPS = (np.round(values, 4) for values in points(count=40))
V2, AMPS2 = (np.round(values, 4) for values in shaded_points(count=30))


def lines(template, *columns):
    return "".join(
        template.format(*row) + "\n" for row in zip(*(columns or (V, AMPS)), strict=False)
    )


def listed(values, separator=" "):
    return separator.join(map(str, values))


def assert_curves(records, *expected):
    assert [record.problem for record in records] == [None] * len(expected)
    for record, (v, i) in zip(records, expected, strict=True):
        order = np.argsort(record.v)
        np.testing.assert_allclose([record.v[order], record.i[order]], [v, i], atol=1e-9)


def write_book(path, **pages):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in pages.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(path)
