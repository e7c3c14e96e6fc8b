"""ivwatch commission"""

from argparse import ArgumentParser, Namespace

from ivwatch.diagnosis.alarms import FAULTY_START
from ivwatch_sim.errors import InputError
from ivwatch_tools.device.readout import Readout, input_label
from ivwatch_tools.options.connection import add_device, add_unlock, connected
from ivwatch_tools.terminal import print_json, printable

_KEYS = ("input", "commissioning_pct", "model", "note", "counts")


def add_options(parser: ArgumentParser) -> None:
    add_device(parser)
    add_unlock(parser)
    parser.add_argument(
        "--restart", type=int, metavar="INPUT", help="erase that input's baseline and power model"
    )


def run(arguments: Namespace) -> int:
    with connected(arguments) as device:
        if arguments.restart is not None:
            if not 1 <= arguments.restart <= device.inputs:
                raise InputError(f"--restart: {device.place} has inputs 1 to {device.inputs}")
            with device.unlocked(arguments.unlock):
                device.write("Relearn", arguments.restart)
        inputs = Readout(device).status()["inputs"]
    for source in inputs:
        warning = next((each for each in source["messages"] if each["fault"] == FAULTY_START), None)
        if arguments.json:
            print_json({key: source[key] for key in _KEYS} | {"warning": warning})
            continue
        done = source["commissioning_pct"]
        baseline = "learned" if done == 100 else f"{done} % learned"
        if "sheet" in (source["blind_spots"] or []):
            baseline += ", judged by the data sheet meanwhile"
        note = f" ({source['note']})" if source["note"] else ""
        model = f"power model {source['model']['phase']}{note}"
        print(printable(f"{input_label(source)}: baseline {baseline}; {model}"))
        if warning:
            print(f"  ALARM {warning['summary']}.\n    Next: {warning['action']}")
    return 0
