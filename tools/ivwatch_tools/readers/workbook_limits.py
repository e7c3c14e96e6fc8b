"""Finds what would stall openpyxl, which builds a whole row or part before it hands any over."""

import re
import zipfile
from collections.abc import Iterator

from ivwatch_tools.readers.record import MOST_CELLS

MOST_LOOSE_TAGS = 4_000_000  # without a new row: shared texts, styles, merged ranges
_ROW = re.compile(rb"<(?:[\w.-]{1,40}:)?row[\s>/]")
_CELL = re.compile(rb"<(?:[\w.-]{1,40}:)?c[\s>/]")
_NEVER_READ = re.compile(r"xl/(media|embeddings|pivotCache)/|xl/calcChain\.xml$")
_CHUNK_BYTES = 1 << 20


def excess(archive: zipfile.ZipFile) -> str | None:
    """The limit that the workbook is past, if any."""
    for member in archive.infolist():
        if _NEVER_READ.match(member.filename):
            continue
        cells = tags = 0
        for chunk in _chunks(archive, member):
            for count, row in enumerate(_ROW.split(chunk)):
                if count:
                    cells = tags = 0
                cells += len(_CELL.findall(row))
                tags += row.count(b"<")
                if cells > MOST_CELLS:
                    return f"more than the limit of {MOST_CELLS:,} cells in a row"
                if tags > MOST_LOOSE_TAGS:
                    return (
                        f"{member.filename} has more than the limit of {MOST_LOOSE_TAGS:,} "
                        "XML tags; save the curves as CSV"
                    )
    return None


def _chunks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """Cut before a tag, so that no tag's name is split."""
    rest = b""
    with archive.open(member) as part:
        while chunk := part.read(_CHUNK_BYTES):
            chunk = rest + chunk.replace(b"\0", b"")  # UTF-16 then reads like UTF-8
            cut = chunk.rfind(b"<", -50)
            chunk, rest = (chunk, b"") if cut < 0 else (chunk[:cut], chunk[cut:])
            yield chunk
    yield rest
