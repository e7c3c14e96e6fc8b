"""Runs the benchmark of a fleet and prints its figures."""

import importlib.util
import signal
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ivwatch_sim.errors import InputError
from ivwatch_tools.bench.fleet.measuring import CURVES_A_DAY, PAGES, fill, time_pages
from ivwatch_tools.bench.fleet.recording import record
from ivwatch_tools.bench.fleet.scratch import scratch_schema, scratch_server, server_programs
from ivwatch_tools.fleet.address import Address, parse_address
from ivwatch_tools.terminal import print_json, print_table, say

# boards: the rounds that the collector polls them
_FLEETS, _QUICK_FLEETS = {100: 36, 1000: 12}, {3: 4, 6: 4}
_DAYS, _QUICK_DAYS = 30, 2
_REPEATS, _QUICK_REPEATS = 31, 1
_WARM = 2  # the round by which the collector has filled its caches, from 0


def run(arguments: Namespace) -> None:
    quick = arguments.quick
    fleets, days = (_QUICK_FLEETS, _QUICK_DAYS) if quick else (_FLEETS, _DAYS)
    figures: dict[str, list[Any]] = {}
    with ExitStack() as stack:
        # So that what it has made is removed again.
        previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
        stack.callback(signal.signal, signal.SIGTERM, previous)
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ivwatch-bench-")))
        places = {"sqlite": [parse_address(folder / f"{boards}.sqlite") for boards in fleets]}
        if server := _server(arguments.db, stack):
            places["postgresql"] = [stack.enter_context(scratch_schema(server)) for _ in fleets]
        images = record(max(fleets.values()))
        for kind, addresses in places.items():
            filled = []
            for address, (boards, rounds) in zip(addresses, fleets.items(), strict=True):
                say(f"{kind}: storing {days} days of {boards:,} boards, then polling them")
                filled.append(fill(address, folder, boards, days, images[:rounds]))
            timed = time_pages(addresses, _QUICK_REPEATS if quick else _REPEATS)
            figures[kind] = [first | second for first, second in zip(filled, timed, strict=True)]
    if arguments.json:
        print_json(figures)
    else:
        _print(figures)


def _server(url: str | None, stack: ExitStack) -> Address | None:
    if url is not None:
        address = parse_address(url)
        if address.path:
            raise InputError("--db: give a PostgreSQL server; the benchmark makes its own files")
        return address
    if not importlib.util.find_spec("psycopg"):
        say("PostgreSQL is left out, because ivwatch's extra 'postgresql' is not installed")
    elif programs := server_programs():
        return stack.enter_context(scratch_server(programs))
    else:
        say("PostgreSQL is left out, because its server is not installed; or give --db URL")
    return None


def _print(figures: dict[str, list[Any]]) -> None:
    cases = [(kind, case) for kind, both in figures.items() for case in both]
    columns = [[("", f"{kind}, {case['boards']:,}"), *_cells(case)] for kind, case in cases]
    print_table([row[0][0], *(cell for _, cell in row)] for row in zip(*columns, strict=True))
    print(f"\nA board has one input, a reading every 10 minutes and {CURVES_A_DAY} curves a day.")
    for kind, (few, many) in figures.items():
        ratio = many["page_s"]["first"] / few["page_s"]["first"]
        print(
            f"On {kind}, the page of {many['boards']:,} boards takes {ratio:.2f} times as long as "
            f"that of {few['boards']:,}."
        )


def _cells(case: dict[str, Any]) -> Iterator[tuple[str, str]]:
    collector = case["collector"]
    yield "readings", f"{case['readings']:,}"
    for name in PAGES:
        yield f"{name} page, median ms", f"{1000 * case['page_s'][name]:.1f}"
    yield "slowest page, ms", f"{1000 * case['slowest_page_s']:.0f}"
    yield "collector's rounds", str(collector["rounds"])
    for name, index in ((f"round {_WARM + 1}", _WARM), ("last round", -1)):
        yield f"  resident MB, {name}", f"{collector['resident_bytes'][index] / 1e6:.1f}"
        yield f"  Python blocks, {name}", f"{collector['python_blocks'][index]:,}"
    yield "  CPU ms for a poll", f"{1000 * collector['cpu_s_per_poll']:.1f}"
    for name, size in case["bytes_per_row"].items():
        yield f"bytes for a {name}", f"{size:,.0f}"
    for name, size in case["bytes_per_board_year"].items():
        yield f"MB of {name} a board-year", f"{size / 1e6:.2f}"
