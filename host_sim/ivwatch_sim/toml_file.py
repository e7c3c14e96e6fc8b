"""Reads a user's TOML file, in UTF-8 or UTF-16."""

import tomllib
from pathlib import Path
from typing import Any

from ivwatch_sim.errors import InputError


def read_toml(
    path: Path, most_bytes: int, limit: str, *, missing: str = "", errors: str = "strict"
) -> tuple[dict[str, Any], str]:
    """Its tables and its text.

    `limit` is `most_bytes` in words, `missing` replaces the system's words for a file that is not
    there, and `errors` is as for `bytes.decode`.
    """
    try:
        with path.open("rb") as file:
            raw = file.read(most_bytes + 1)
    except FileNotFoundError as error:
        raise InputError(f"{path}: {missing or error.strerror}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(raw) > most_bytes:
        raise InputError(f"{path}: larger than the limit of {limit}")
    try:
        text = raw.decode(
            "utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors
        )
        return tomllib.loads(text), text
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {line}: not UTF-8 text; save it as UTF-8") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
