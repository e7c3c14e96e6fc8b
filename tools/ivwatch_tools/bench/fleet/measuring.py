"""Fills a database for each size of fleet, collects into it, and times the fleet's page."""

import multiprocessing
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from ivwatch_tools.bench.fleet.collecting import collect
from ivwatch_tools.bench.fleet.history import readings
from ivwatch_tools.bench.fleet.replay import INTERVAL_S
from ivwatch_tools.dashboard.app import create_app
from ivwatch_tools.fleet.address import Address
from ivwatch_tools.fleet.bulk import load_readings, size_in_bytes
from ivwatch_tools.fleet.reader import Fleet
from ivwatch_tools.fleet.store import Store

READINGS_A_DAY = 86_400 // INTERVAL_S
CURVES_A_DAY = READINGS_A_DAY // 2  # one at every poll in daylight
PAGES = {"first": "/", "last": "/?page=1000000", "search": "/?q=sim-00"}


def fill(address: Address, spool: Path, boards: int, days: int, images: list[bytes]) -> Any:
    first_s = int(time.time()) - (len(images) - 1) * INTERVAL_S
    with closing(Store(address)) as store:
        load_readings(store, readings(boards, days, first_s))
        loaded = size_in_bytes(store)
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as own:
            collector = own.submit(collect, address, spool, boards, images, first_s).result()
        collected = size_in_bytes(store)
    count = boards * days * READINGS_A_DAY
    each = {
        "reading": loaded["readings"] / count,
        "day": loaded["days"] / (boards * (days + 1)),  # the span touches one date more
        "curve": (collected["curves"] - loaded["curves"]) / collector["curves"],
    }
    a_day = {"readings": READINGS_A_DAY * each["reading"], "curves": CURVES_A_DAY * each["curve"]}
    return {
        "boards": boards,
        "days": days,
        "readings": count,
        "collector": collector,
        "bytes_per_row": each,
        "bytes_per_board_year": {k: 365 * x for k, x in (a_day | {"days": each["day"]}).items()},
    }


def time_pages(addresses: list[Address], repeats: int) -> list[dict[str, Any]]:
    """From the request to the finished HTML. The fleets take turns, so that they share any load."""
    seconds: list[dict[str, list[float]]] = [{name: [] for name in PAGES} for _ in addresses]
    with ExitStack() as stack:
        fleets = [stack.enter_context(closing(Fleet(address))) for address in addresses]
        clients = [create_app(fleet).test_client() for fleet in fleets]
        for _ in range(repeats):
            for name, path in PAGES.items():
                for client, taken in zip(clients, seconds, strict=True):
                    started = time.perf_counter()
                    response = client.get(path)
                    taken[name].append(time.perf_counter() - started)
                    if response.status_code != 200:
                        raise RuntimeError(f"{path}: {response.status}")
        return [
            {
                "boards_on_the_page": fleet.page().totals["boards"],
                "page_s": {name: statistics.median(each) for name, each in taken.items()},
                "slowest_page_s": max(map(max, taken.values())),
            }
            for fleet, taken in zip(fleets, seconds, strict=True)
        ]
