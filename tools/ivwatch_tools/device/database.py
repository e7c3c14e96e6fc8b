"""The fleet's readings, curves and events in SQLite. The keys rule out duplicates."""

import json
import sqlite3
from pathlib import Path
from typing import Any

from ivwatch_sim.errors import InputError
from ivwatch_tools.device.client import Values
from ivwatch_tools.device.findings import with_later_keys

FORMAT = 1
_APPLICATION_ID = 0x49565721
_SCHEMA = f"""
BEGIN;
CREATE TABLE devices (serial TEXT PRIMARY KEY, name TEXT, port TEXT, unit INTEGER, boots INTEGER,
    next_event INTEGER, last_seen TEXT, last_error TEXT, status_json TEXT);
CREATE TABLE readings (serial TEXT, input INTEGER, time TEXT, state TEXT, watts REAL, volts REAL,
    amps REAL, energy_wh INTEGER, lost_wh INTEGER, alarms TEXT, PRIMARY KEY (serial, input, time));
CREATE TABLE curves (serial TEXT, input INTEGER, boot INTEGER, sequence INTEGER, time TEXT, g REAL,
    t REAL, v TEXT, i TEXT, PRIMARY KEY (serial, input, boot, sequence));
CREATE TABLE events (serial TEXT, boot INTEGER, sequence INTEGER, time TEXT, input INTEGER,
    kind TEXT, text TEXT, PRIMARY KEY (serial, boot, sequence));
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT};
COMMIT;
"""


class Database:
    def __init__(self, path: Path, create: bool) -> None:
        if not (create or path.is_file()):
            raise InputError(f"{path}: no such file")
        try:
            self._db = sqlite3.connect(path, timeout=30)
            self._db.row_factory = sqlite3.Row
            if create and not self._one("SELECT count(*) FROM sqlite_master"):
                self._db.executescript(_SCHEMA)
            if self._one("PRAGMA application_id") != _APPLICATION_ID:
                raise InputError(f"{path}: not a database of 'ivwatch collect'")
            if self._one("PRAGMA user_version") > FORMAT:
                raise InputError(f"{path}: written by a newer ivwatch, so left as it is")
        except sqlite3.Error as error:
            raise InputError(f"{path}: {error}") from None

    def close(self) -> None:
        self._db.close()

    def next_event(self, serial: str, boots: int) -> int:
        """Where to resume. After a restart the board may reuse numbers, so all are read again."""
        query = "SELECT next_event FROM devices WHERE serial = ? AND boots = ?"
        return int(self._one(query, serial, boots) or 0)

    def has_curve(self, serial: str, number: int, boot: int, sequence: int) -> bool:
        query = "SELECT 1 FROM curves WHERE serial = ? AND input = ? AND boot = ? AND sequence = ?"
        return bool(self._one(query, serial, number, boot, sequence))

    def store(
        self, status: Values, curves: list[Values], events: list[Values], next_event: int
    ) -> None:
        """One poll of one device, whole or not at all."""
        serial, boot, time = status["serial"], status["boots"], status["time"]
        about = [status[key] for key in ("serial", "name", "port", "unit", "boots")]
        with self._db:
            self._insert("REPLACE", "devices", *about, next_event, time, None, json.dumps(status))
            for source in status["inputs"]:
                keys = ("state", "watts", "volts", "amps", "energy_wh", "lost_wh")
                alarms = " ".join(alarm["fault"] for alarm in source["alarms"])
                row = [serial, source["input"], time, *(source[key] for key in keys), alarms]
                self._insert("IGNORE", "readings", *row)
            for curve in curves:
                lists = [" ".join(f"{value:g}" for value in curve[key]) for key in ("v", "i")]
                heading = [curve[key] for key in ("sequence", "time", "g", "t")]
                self._insert("IGNORE", "curves", serial, curve["input"], boot, *heading, *lists)
            for event in events:
                keys = ("boot", "sequence", "time", "input", "kind", "text")
                self._insert("IGNORE", "events", serial, *(event[key] for key in keys))

    def note_failure(self, port: str, unit: int, why: str) -> None:
        with self._db:
            self._db.execute(
                "UPDATE devices SET last_error = ? WHERE port = ? AND unit = ?", (why, port, unit)
            )

    def fleet(self) -> list[Values]:
        """Each device's last status, the one that has lost the most energy first."""
        fleet = []
        for row in self._db.execute("SELECT status_json, last_error FROM devices ORDER BY serial"):
            status = json.loads(row["status_json"]) | {"last_error": row["last_error"]}
            status["inputs"] = [with_later_keys(source) for source in status["inputs"]]
            for key in ("lost_wh", "energy_wh"):
                status[key] = sum(source[key] or 0 for source in status["inputs"])
            fleet.append(status)
        return sorted(fleet, key=lambda status: -status["lost_wh"])

    def _insert(self, on_conflict: str, table: str, *values: Any) -> None:
        marks = ", ".join("?" * len(values))
        self._db.execute(f"INSERT OR {on_conflict} INTO {table} VALUES ({marks})", values)

    def _one(self, query: str, *values: Any) -> Any:
        row = self._db.execute(query, values).fetchone()
        return row[0] if row else None
