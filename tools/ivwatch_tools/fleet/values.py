"""Times and text in the forms that both databases take."""

import re
from datetime import UTC, datetime, timedelta

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def storable(text: str) -> str:
    """PostgreSQL takes no NUL, and neither database takes bytes that are not UTF-8."""
    return _UNSTORABLE.sub("\ufffd", text)


def now() -> str:
    return datetime.now(UTC).isoformat()


def in_utc(moment: str | datetime) -> str:
    """A date or a time in the stored form, which sorts as text. Without a zone it is UTC."""
    parsed = datetime.fromisoformat(moment) if isinstance(moment, str) else moment
    return (parsed.astimezone(UTC) if parsed.tzinfo else parsed.replace(tzinfo=UTC)).isoformat()


def later(moment: str, seconds: float) -> str:
    return (datetime.fromisoformat(moment) + timedelta(seconds=seconds)).isoformat()


def seconds_between(first: str, second: str) -> float:
    return (datetime.fromisoformat(second) - datetime.fromisoformat(first)).total_seconds()
