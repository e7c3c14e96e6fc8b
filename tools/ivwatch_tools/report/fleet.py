"""The page and the table that rank a fleet."""

from pathlib import Path
from typing import TYPE_CHECKING

from ivwatch_tools.device.client import Values
from ivwatch_tools.device.readout import input_label, label
from ivwatch_tools.report import wording
from ivwatch_tools.report.conclusions import conclusions
from ivwatch_tools.report.device import short_time
from ivwatch_tools.report.page import write_page

if TYPE_CHECKING:  # SQLAlchemy is slow to load
    from ivwatch_tools.fleet.ranking import FleetPage


def place_of(row: Values) -> str:
    return f"{row['site']}, " * bool(row["site"]) + f"{row['port']} unit {row['unit']}"


def write_fleet(path: Path, fleet: "FleetPage") -> None:
    write_page(
        path,
        "fleet.html",
        fleet=fleet,
        label=label,
        input_label=input_label,
        conclusions=conclusions,
        place_of=place_of,
        wording=wording,
        short_time=short_time,
    )


def fleet_rows(fleet: "FleetPage") -> list[list[str]]:
    rows = [["site", "device", "unit", "lost kWh", "at the last reading"]]
    for status in fleet.boards:
        said = dict.fromkeys(conclusions(source)[0]["summary"] for source in status["inputs"])
        since = short_time(status["last_seen"])
        presence = {
            "silent": [f"silent since {since}"],
            "overdue": [f"not polled since {since}"],
            "replaced": [f"replaced by {status['replaced_by']}"],
        }.get(status["presence"], [])
        lost = f"{status['lost_wh'] / 1000:.1f}"
        state = "; ".join([*presence, *said])
        rows.append([status["site"], label(status), str(status["unit"]), lost, state])
    for place in fleet.never_answered:
        rows.append([place["site"], place["port"], str(place["unit"]), "", "never answered"])
    return rows if any(row[0] for row in rows[1:]) else [row[1:] for row in rows]
