"""Learned state on flash: versioned, checksummed, and replaced atomically.

An object lists its stored attributes in STATE. A file is the header, the JSON of those attributes,
and then the bytes of each array among them.
"""

import binascii
import json
import os
import struct
from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Literal

FORMAT = 1
_MAGIC = b"IVW"
_HEADER = "<3sBII"  # magic, format, length of the JSON, CRC-32 of all after the header
_HEADER_BYTES = struct.calcsize(_HEADER)


class NewerFormat(Exception):
    """Later firmware wrote the file. It must be left as it is."""


def save(path: str, subject: "Any") -> None:
    """The file before this one is kept too, in case this one is found damaged."""
    arrays: list[Any] = []
    text = json.dumps(_fields(subject, arrays)).encode()
    crc = binascii.crc32(text)
    for values in arrays:
        crc = binascii.crc32(values, crc)
    with open(path + ".new", "wb") as file:
        file.write(struct.pack(_HEADER, _MAGIC, FORMAT, len(text), crc))
        file.write(text)
        for values in arrays:
            file.write(values)
    if _read(path):
        os.rename(path, path + ".old")
    os.rename(path + ".new", path)


def load(path: str, subject: "Any") -> "str | None":
    """Fill in a newly made `subject`. Returns a note if a stored copy was damaged."""
    latest = _read(path)
    stored = latest or _read(path + ".old")
    if stored:
        _restore(subject, json.loads(stored[0]), stored[1], 0)
    if latest is False:
        return "damaged; " + ("using the copy before" if stored else "starting afresh")
    return None


def _read(path: str) -> "tuple[bytes, bytes] | Literal[False] | None":
    """The JSON and the arrays; False if the file is damaged; None if there is none."""
    try:
        with open(path, "rb") as file:
            header, body = file.read(_HEADER_BYTES), file.read()
    except OSError:
        return None
    if len(header) < _HEADER_BYTES:
        return False
    magic, version, length, crc = struct.unpack(_HEADER, header)
    if magic == _MAGIC and version > FORMAT:  # whose checksum we may not know how to check
        raise NewerFormat(f"{path} has format {version}; this firmware knows {FORMAT}")
    if magic != _MAGIC or binascii.crc32(body) != crc or length > len(body):
        return False
    return body[:length], body[length:]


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


def _restore(subject: "Any", fields: "dict[str, Any]", data: bytes, offset: int) -> int:
    for name in subject.STATE:
        if name not in fields:  # added since the file was written: it keeps its default
            continue
        present, value = getattr(subject, name), fields[name]
        if isinstance(present, array):
            setattr(subject, name, array("f", data[offset : offset + 4 * value]))
            offset += 4 * value
        elif isinstance(present, bytearray):
            setattr(subject, name, bytearray(value))
        elif value is not None and hasattr(present, "STATE"):
            offset = _restore(present, value, data, offset)
        else:
            setattr(subject, name, value)
    return offset
