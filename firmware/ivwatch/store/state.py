"""Learned state on flash: versioned, checksummed, and replaced atomically.

An object lists its stored attributes in STATE. A file is the header, the JSON of those attributes,
and then the bytes of each array among them.
"""

import binascii
import json
import os
import struct
from array import array

from ivwatch.const import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any, BinaryIO

FORMAT = 1
_MAGIC = b"IVW"
_HEADER = "<3sBII"  # magic, format, length of the JSON, CRC-32 of all after the header
_HEADER_BYTES = struct.calcsize(_HEADER)
_PIECES_PER_SLICE = const(12)


class NewerFormat(Exception):
    """Later firmware wrote the file. It must be left as it is."""


def save(path: str, subject: "Any") -> None:
    for _ in saving(path, subject):
        pass


def saving(path: str, subject: "Any") -> "Iterator[None]":
    """Yields between slices, in which `subject` must stand still. Nothing large is allocated.

    The file before this one is kept too, in case this one is found damaged.
    """
    keep_old = _text_length(path)
    yield None
    arrays: list[Any] = []
    pieces = []
    crc = length = 0
    for piece in _pieces(_fields(subject, arrays)):
        pieces.append(piece.encode())
        crc, length = binascii.crc32(pieces[-1], crc), length + len(pieces[-1])
        if not len(pieces) % _PIECES_PER_SLICE:
            yield None
    for values in arrays:
        crc = binascii.crc32(values, crc)
    yield None
    with open(path + ".new", "wb") as file:
        file.write(struct.pack(_HEADER, _MAGIC, FORMAT, length, crc))
        for data in pieces + arrays:
            file.write(data)
    yield None
    if keep_old:
        os.rename(path, path + ".old")
        yield None
    os.rename(path + ".new", path)


def load(path: str, subject: "Any") -> "str | None":
    """Fill in a newly made `subject`. Returns a note if a stored copy was damaged."""
    latest = _text_length(path)
    length = latest or _text_length(path + ".old")
    if length:
        with open(path if latest else path + ".old", "rb") as file:
            file.seek(_HEADER_BYTES)
            _restore(subject, json.loads(file.read(length)), file)
    if latest == 0:
        return "damaged; " + ("using the copy before" if length else "starting afresh")
    return None


def _text_length(path: str) -> "int | None":
    """The length of the file's JSON; 0 if the file is damaged; None if there is none."""
    try:
        with open(path, "rb") as file:
            header, chunk = file.read(_HEADER_BYTES), memoryview(bytearray(256))
            found = size = 0
            while count := file.readinto(chunk):
                found, size = binascii.crc32(chunk[:count], found), size + count
    except OSError:
        return None
    if len(header) < _HEADER_BYTES:
        return 0
    magic, version, length, crc = struct.unpack(_HEADER, header)
    if magic == _MAGIC and version > FORMAT:  # whose checksum we may not know how to check
        raise NewerFormat(f"{path} has format {version}; this firmware knows {FORMAT}")
    return length if magic == _MAGIC and found == crc and length <= size else 0


def _pieces(value: "Any", lead: str = "") -> "Iterator[str]":
    """JSON, cut at each member of a dictionary and of a list of lists."""
    if value and type(value) is dict:
        lead += "{"
        for name, member in value.items():
            yield from _pieces(member, f'{lead}"{name}":')
            lead = ","
        yield "}"
    elif type(value) is list and list in map(type, value):
        lead += "["
        for member in value:
            yield from _pieces(member, lead)
            lead = ","
        yield "]"
    else:
        yield lead + json.dumps(value)


def _fields(subject: "Any", arrays: "list[Any]") -> "dict[str, Any]":
    fields = {}
    for name in subject.STATE:
        value = getattr(subject, name)
        if isinstance(value, array):
            arrays.append(value)
            value = len(value)
        elif isinstance(value, bytearray):
            value = list(value)
        fields[name] = _fields(value, arrays) if hasattr(value, "STATE") else value
    return fields


def _restore(subject: "Any", fields: "dict[str, Any]", arrays: "BinaryIO") -> None:
    for name in subject.STATE:
        if name not in fields:  # added since the file was written: it keeps its default
            continue
        present, value = getattr(subject, name), fields[name]
        if isinstance(present, array):
            setattr(subject, name, array("f", arrays.read(4 * value)))
        elif isinstance(present, bytearray):
            setattr(subject, name, bytearray(value))
        elif value is not None and hasattr(present, "STATE"):
            _restore(present, value, arrays)
        else:
            setattr(subject, name, value)
