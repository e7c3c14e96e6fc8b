"""The tables. Format 1's columns keep their names and order; later ones come after them."""

import json
from datetime import date, datetime
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Date,
    DateTime,
    Dialect,
    Double,
    Index,
    Integer,
    MetaData,
    SmallInteger,
    Table,
    Text,
    TypeDecorator,
)
from sqlalchemy.types import TypeEngine

from ivwatch_tools.fleet.values import in_utc, storable

FORMAT = 2
APPLICATION_ID = 0x49565721


class Words(TypeDecorator[str]):
    impl, cache_ok = Text, True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return value and storable(value)


class Json(TypeDecorator[Any]):
    """As ASCII text, because PostgreSQL's own JSON type refuses an escaped NUL."""

    impl, cache_ok = Text, True

    def process_bind_param(self, value: Any, dialect: Dialect) -> str | None:
        return None if value is None else json.dumps(value)

    def process_result_value(self, value: str | None, dialect: Dialect) -> Any:
        return None if value is None else json.loads(value)


class Moment(TypeDecorator[str]):
    """ISO 8601 in UTC: text in SQLite, and a real time stamp in PostgreSQL."""

    impl, cache_ok = Text, True

    def load_dialect_impl(self, dialect: Dialect) -> TypeEngine[Any]:
        return Text() if dialect.name == "sqlite" else DateTime(timezone=True)

    def process_bind_param(self, value: str | None, dialect: Dialect) -> Any:
        return value if value is None or dialect.name == "sqlite" else datetime.fromisoformat(value)

    def process_result_value(self, value: Any, dialect: Dialect) -> str | None:
        return in_utc(value) if isinstance(value, datetime) else value


class Day(TypeDecorator[str]):
    impl, cache_ok = Text, True

    def load_dialect_impl(self, dialect: Dialect) -> TypeEngine[Any]:
        return Text() if dialect.name == "sqlite" else Date()

    def process_bind_param(self, value: str | None, dialect: Dialect) -> Any:
        return value if value is None or dialect.name == "sqlite" else date.fromisoformat(value)

    def process_result_value(self, value: Any, dialect: Dialect) -> str | None:
        return None if value is None else str(value)


def _columns(key: bool = False, **types: Any) -> list[Column[Any]]:
    return [
        Column(name, kind, primary_key=key, autoincrement=False) for name, kind in types.items()
    ]


metadata = MetaData()

devices = Table(
    "devices",
    metadata,
    *_columns(key=True, serial=Words),
    *_columns(name=Words, port=Words, unit=Integer, boots=BigInteger, next_event=BigInteger),
    *_columns(last_seen=Moment, last_error=Words, status_json=Json),
    *_columns(site=Words, first_seen=Moment, last_asked=Moment),
    Column("due", Moment),  # by when its collector should have reported again
    Column("replaced_by", Words),
    Column("earlier_boots", BigInteger),  # before its memory was erased; added to `boot` below
    # The status's sums, so that a fleet is ranked and searched without parsing any status.
    *_columns(watts=Double, energy_wh=BigInteger, lost_wh=BigInteger, recent_lost_wh=BigInteger),
    *_columns(alarms=Integer, search=Words),
    Index("devices_by_place", "site", "port", "unit"),
)
# SQLite would otherwise read through every status to reach the columns behind it.
Index(
    "devices_summed",
    *devices.c["lost_wh", "recent_lost_wh", "energy_wh", "watts", "alarms", "serial", "search"],
    *devices.c["site", "replaced_by", "last_error", "due"],
).ddl_if(dialect="sqlite")

readings = Table(
    "readings",
    metadata,
    *_columns(key=True, serial=Words, input=SmallInteger, time=Moment),
    *_columns(state=Words, watts=Double, volts=Double, amps=Double),
    *_columns(energy_wh=BigInteger, lost_wh=BigInteger, alarms=Words),
)

curves = Table(
    "curves",
    metadata,
    *_columns(key=True, serial=Words, input=SmallInteger, boot=BigInteger, sequence=BigInteger),
    *_columns(time=Moment, g=Double, t=Double, v=Text, i=Text),
    *_columns(time_unsure=Boolean, isc=Double, voc=Double, pmp=Double),
    *_columns(enabled=Boolean, reason=Words, power_loss_pct=Double, faults=Words),
    *_columns(expected_v=Text, expected_i=Text, verdict_json=Json),
    Index("curves_by_time", "serial", "input", "time"),
)

events = Table(
    "events",
    metadata,
    *_columns(key=True, serial=Words, boot=BigInteger, sequence=BigInteger),
    *_columns(time=Moment, input=SmallInteger, kind=Words, text=Words, time_unsure=Boolean),
)

# Kept up as readings arrive, so that thinning only has to delete.
days = Table(
    "days",
    metadata,
    *_columns(key=True, serial=Words, input=SmallInteger, day=Day),
    *_columns(produced_wh=BigInteger, lost_wh=BigInteger, peak_watts=Double, alarms=Words),
    *_columns(readings=Integer, first_time=Moment, last_time=Moment),
    *_columns(first_energy_wh=BigInteger, last_energy_wh=BigInteger),
    *_columns(first_lost_wh=BigInteger, last_lost_wh=BigInteger),
)

losses = Table(
    "losses",
    metadata,
    *_columns(key=True, serial=Words, input=SmallInteger, day=Day),
    *_columns(days=Double, parts_json=Json),
)

# What the board itself remembers of an input, for the customer's report.
histories = Table(
    "histories",
    metadata,
    *_columns(key=True, serial=Words, input=SmallInteger),
    *_columns(time=Moment, history_json=Json),
)

# Apart from `devices`, where programs rely on every row having a serial number and a status.
unanswered = Table(
    "unanswered",
    metadata,
    *_columns(key=True, site=Words, port=Words, unit=Integer),
    *_columns(first_asked=Moment, last_asked=Moment, last_error=Words, search=Words),
)


def search_text(*words: str | None) -> str:
    """Folded here, because SQLite folds only ASCII."""
    return "\n".join(word or "" for word in words).casefold()
