"""ivwatch sweep"""

import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ivwatch.comms.commands import BUSY, SWEEP_GAP_S
from ivwatch.comms.table import FAULT_POINTS
from ivwatch_sim.errors import InputError
from ivwatch_tools.device.bus import DeviceRefused
from ivwatch_tools.device.client import Device, Values
from ivwatch_tools.device.readout import Readout, input_label, label
from ivwatch_tools.options.connection import add_device, connected
from ivwatch_tools.report.conclusions import conclusion_lines
from ivwatch_tools.report.table_file import as_text, check_new, write_table
from ivwatch_tools.report.text_plot import text_plot
from ivwatch_tools.terminal import print_json, printable, say

_PATIENCE_S = 25
_POLL_S = 0.25


def add_options(parser: ArgumentParser) -> None:
    add_device(parser)
    parser.add_argument("--out", type=Path, metavar="OUT.csv")


def run(arguments: Namespace) -> int:
    path = arguments.out or Path(time.strftime(f"ivwatch-sweep-{arguments.unit}-%Y%m%d-%H%M%S.csv"))
    check_new(path)
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    with connected(arguments) as device:
        swept = _sweep(device)
        readout = Readout(device)
        status = readout.status()
        curves = [curve for index in swept if (curve := readout.curve(index))]
    for index, source in enumerate(status["inputs"]):
        if index not in swept:
            say(f"{input_label(source)} was not swept; its state is '{source['state']}'")
            for sentence in source["cannot_judge"] or []:
                say(sentence)
    if curves:
        _save(path, status, curves)
        say(f"wrote {path}")
    for curve in curves:
        source = status["inputs"][curve["input"] - 1]
        if arguments.json:
            verdicts = {f: source[f] if curve["enabled"] else "undefined" for f in FAULT_POINTS}
            print_json(curve | verdicts | {"file": str(path)})
        else:
            _print(curve, source)
    return 0


def _sweep(device: Device) -> list[int]:
    """Ask for a sweep, and return the inputs that have taken it."""
    before = [device.read("input", index) for index in range(device.inputs)]
    for second in range(SWEEP_GAP_S + 2):
        try:
            device.write("Sweep", 1)
            break
        except DeviceRefused as refusal:
            if refusal.code != BUSY or second > SWEEP_GAP_S:
                raise
            if not second:
                say(f"the board takes one request in {SWEEP_GAP_S} s; waiting")
            time.sleep(1)
    # Firmware that has the loss model also sweeps what it can under a limit.
    states = ("track", "curtailed") if device.splits_loss else ("track",)
    able = [index for index, values in enumerate(before) if values["St"] in states]
    deadline = time.monotonic() + _PATIENCE_S
    while True:
        swept = [k for k in able if device.read("input", k)["Sweeps"] != before[k]["Sweeps"]]
        if swept == able or time.monotonic() > deadline:
            return swept
        time.sleep(_POLL_S)


def _save(path: Path, status: Values, curves: list[Values]) -> None:
    rows = [["curve", "time", "g", "t", "v", "i"]]
    for curve in curves:
        name = f"{label(status)} / {input_label(status['inputs'][curve['input'] - 1])}"
        lists = [" ".join(f"{value:g}" for value in curve[key]) for key in ("v", "i")]
        rows.append([as_text(name), curve["time"], curve["g"], curve["t"], *lists])
    write_table(path, rows)


def _print(curve: Values, source: Values) -> None:
    units = {"isc": "Isc {:.2f} A", "voc": "Voc {:.1f} V", "pmp": "Pmp {:,.0f} W"}
    figures = ", ".join(text.format(curve[key]) for key, text in units.items() if curve[key])
    key = " (* measured, . expected)" * bool(curve["expected_v"])
    print(printable(f"{input_label(source)}: {figures}{key}"))
    print(text_plot((curve["expected_v"], curve["expected_i"], "."), (curve["v"], curve["i"], "*")))
    said = [f"Not judged: {curve['reason']}.", *(source["cannot_judge"] or [])]
    lines = conclusion_lines(source) if curve["enabled"] else said
    print("\n".join(map(printable, lines)) + "\n")
