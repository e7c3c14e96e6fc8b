"""ivwatch lab stc"""

from argparse import ArgumentParser, Namespace
from collections import Counter
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from ivwatch.model.rating import LEAST_IRRADIANCE
from ivwatch_sim.errors import InputError
from ivwatch_tools.lab.curve_files import all_curves
from ivwatch_tools.lab.stc.instruments import CARULLO, read_instruments
from ivwatch_tools.lab.stc.method import (
    SENSITIVITY_UNITS,
    Coefficients,
    Stc,
    cell_celsius,
    compare,
    mean_power,
    stc,
)
from ivwatch_tools.options.reading import add_reading
from ivwatch_tools.options.values import real, whole
from ivwatch_tools.readers import Record
from ivwatch_tools.report.lab.panels import GREY, Plot, Series
from ivwatch_tools.report.lab.result import LabResult, shown, shown_range

_MOST_DRAWS = 40_000_000
_MOST_ROWS = 40
_ARRAYS = ("v", "i", "trials_w")


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    for name, unit, most, of in (("alpha", "A/K", 1, "Isc"), ("beta", "V/K", 20, "Voc")):
        either = parser.add_mutually_exclusive_group()
        highest = most if name == "alpha" else 0
        either.add_argument(f"--{name}", type=real(-most, highest), metavar=unit, help=f"of {of}")
        either.add_argument(f"--{name}-pct", type=real(-1, min(highest, 1)), metavar="PCT/K")
    parser.add_argument(
        "--kappa", type=real(-1, 1), default=0.0, metavar="OHM/K", help="default: 0"
    )
    parser.add_argument("--rs", type=real(0, 1e3), metavar="OHM", help="default: from each curve")
    parser.add_argument(
        "--irradiance", type=real(50, 1600), metavar="G", help="in place of the file's"
    )
    warmth = parser.add_mutually_exclusive_group()
    warmth.add_argument("--celsius", type=real(-50, 120), metavar="C", help="the cells', likewise")
    warmth.add_argument("--air", type=real(-50, 60), metavar="C", help="the air's; needs --noct")
    parser.add_argument(
        "--noct", type=real(25, 80), metavar="C", help="alone, the file's t is the air's"
    )
    parser.add_argument("--instruments", type=Path, metavar="FILE.toml", help="default: Carullo's")
    against = parser.add_mutually_exclusive_group()
    against.add_argument("--before", type=Path, metavar="FILE", help="earlier curves, with g and t")
    against.add_argument("--nameplate", type=real(1e-3, 1e7), metavar="W")
    parser.add_argument(
        "--same-instruments", action="store_true", help="their errors were the same --before"
    )
    parser.add_argument("--trials", type=whole(100, 200_000), default=5000, metavar="N")
    add_reading(parser)


def run(arguments: Namespace) -> LabResult:
    if arguments.air is not None and arguments.noct is None:
        raise InputError("--air needs --noct, from the module's data sheet")
    if arguments.celsius is not None and arguments.noct is not None:
        raise InputError("--noct is for an air temperature, and --celsius is the cells'")
    warnings = ["the instruments are taken to be Carullo's; see --instruments"] * (
        not arguments.instruments
    )
    records = [_overridden(record, arguments) for record in all_curves(arguments.files, arguments)]
    found = _translate(records, arguments, 0, warnings)
    before: list[Stc] | float | None = arguments.nameplate
    if arguments.before:
        earlier = all_curves([arguments.before], arguments)
        before = _bright(_translate(earlier, arguments, 1, warnings))
    used = _bright(found)
    mean = mean_power(used)
    headline = f"{shown(mean.watts)} W at STC; 95 % interval {shown_range(mean.interval_w, 4)} W"
    lines = []
    shared: dict[str, Any] = {"mean_stc_w": mean.watts, "mean_interval_w": mean.interval_w}
    if len(used) > 1:
        scatter = 100 * np.std([each.pmax_stc_w for each in used], ddof=1) / mean.watts
        lines.append(f"This is the mean of {len(used):,} curves, which scatter by {scatter:.2f} %.")
    if arguments.nameplate and not arguments.kappa and np.mean([x.celsius for x in used]) > 40:
        warnings.append(
            "without --kappa, a hot module reads low by up to 0.1 % a kelvin, which the interval "
            "leaves out"
        )
    if before:
        change = compare(used, before)
        shared["comparison"] = asdict(change)
        lines.append(
            f"Against {'before' if arguments.before else 'the nameplate'}: "
            f"{change.change_pct:+.2f} % "
            f"(95 % interval {change.interval_pct[0]:+.2f} to {change.interval_pct[1]:+.2f}). "
            f"That {'exceeds' if change.exceeds_uncertainty else 'is within'} the uncertainty."
        )
    json = [
        {"curve": record.name} | {k: x for k, x in vars(each).items() if k not in _ARRAYS} | shared
        for record, each in found
    ]
    record, first = next(pair for pair in found if pair[1] is used[0])
    tables = {"Curves": _curve_rows(found), f"Uncertainty of {record.name}": _budget_rows(first)}
    return LabResult(headline, json, lines, tables, [*_plots(record, first)], warnings)


def _overridden(record: Record, arguments: Namespace) -> Record:
    stated = [t for t in (arguments.celsius, arguments.air, record.temperature) if t is not None]
    irradiance = arguments.irradiance or record.irradiance
    return replace(record, irradiance=irradiance, temperature=stated[0] if stated else None)


def _translate(
    records: list[Record], arguments: Namespace, seed: int, warnings: list[str]
) -> list[tuple[Record, Stc]]:
    if len(records) * arguments.trials > _MOST_DRAWS:
        raise InputError(f"curves times trials pass the limit of {_MOST_DRAWS:,}; lower --trials")
    instruments = read_instruments(arguments.instruments) if arguments.instruments else CARULLO
    given = Coefficients(
        arguments.alpha,
        arguments.beta,
        arguments.rs,
        arguments.alpha_pct,
        arguments.beta_pct,
        arguments.kappa,
    )
    same = 0 if arguments.same_instruments else None
    found, refused = [], []
    for record in records:
        if arguments.noct and record.irradiance and record.temperature is not None:
            record.temperature = cell_celsius(record.temperature, record.irradiance, arguments.noct)
        try:
            found.append((record, stc(record, given, instruments, arguments.trials, seed, same)))
        except InputError as error:
            refused.append(error)
    if not found:
        raise refused[0]
    if refused:
        warnings.append(f"{len(refused)} curves are left out; the first is {refused[0]}")
    for text, count in Counter(w for _, each in found for w in each.warnings).items():
        said = text + f" ({count:,} curves)" * (len(found) > 1)
        warnings += [said] * (said not in warnings)
    return found


def _bright(found: list[tuple[Record, Stc]]) -> list[Stc]:
    every = [each for _, each in found]
    return [each for each in every if each.irradiance >= LEAST_IRRADIANCE] or every


def _curve_rows(found: list[tuple[Record, Stc]]) -> list[list[str]]:
    rows = [["curve", "W/m2", "deg C", "W at STC", "standard uncertainty", "95 % interval"]]
    for record, x in found[:_MOST_ROWS]:
        conditions = [record.name, f"{x.irradiance:.0f}", f"{x.celsius:.1f}"]
        rows.append(
            [*conditions, shown(x.pmax_stc_w), f"{x.u_pct:.2f} %", shown_range(x.interval_w, 4)]
        )
    return rows + [["the rest are in --json", *[""] * 5]] * (len(found) > _MOST_ROWS)


def _budget_rows(found: Stc) -> list[list[str]]:
    return [["input", "sensitivity", "contribution", "share"]] + [
        [
            name,
            f"{found.sensitivities[name]:+.3g} % per {SENSITIVITY_UNITS[name]}",
            f"{found.contributions_pct[name]:.3f} %",
            f"{100 * share:.1f} %",
        ]
        for name, share in sorted(found.shares.items(), key=lambda item: -item[1])
    ]


def _plots(record: Record, found: Stc) -> tuple[Plot, Plot]:
    curves = [Series("at STC", found.v, found.i), Series("measured", record.v, record.i, ".", GREY)]
    counts, edges = np.histogram(found.trials_w, 40)
    spread = Series("", np.repeat(edges, 2), np.pad(np.repeat(counts, 2), 1))
    return (
        Plot("Voltage (V)", "Current (A)", curves, record.name, {"ylim": (0, None)}),
        Plot("Power at STC (W)", "Trials", [spread], "95 % interval", marks=found.interval_w),
    )
