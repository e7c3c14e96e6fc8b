"""The methods of `ivwatch lab`."""

from argparse import ArgumentParser
from pathlib import Path

from ivwatch_tools.options.offline import add_reading, add_report, add_spelling
from ivwatch_tools.options.values import AddCommand, real, reals, whole


def add_lab_commands(lab: ArgumentParser) -> None:
    methods = lab.add_subparsers(dest="method", required=True, metavar="METHOD")

    def method(name: str, purpose: str) -> ArgumentParser:
        added = methods.add_parser(name, help=purpose, description=purpose)
        added.add_argument("--json", action="store_true", help="print JSON instead of text")
        added.add_argument("--plot", type=Path, metavar="OUT.png", help="write the plots")
        add_report(added, None)
        return added

    _add_dark(method)
    _add_life(method)


def _add_dark(method: AddCommand) -> None:
    pair = method("light-dark", "indicators from a light and a dark curve, and the mode of damage")
    pair.add_argument("light", type=Path, metavar="LIGHT")
    pair.add_argument("dark", type=Path, metavar="DARK")
    _add_cells(pair, required=True)
    pair.add_argument(
        "--before", nargs=2, type=Path, metavar=("LIGHT", "DARK"), help="the module when sound"
    )
    pair.add_argument("--area", type=real(0.01, 1e4), metavar="CM2", help="of one cell, for JLoss")
    pair.add_argument(
        "--resolution", type=real(1e-15, 1), metavar="A", help="the ammeter's; default: estimated"
    )
    add_reading(pair)

    loss = method("power-loss", "a degradation curve from a series of dark curves")
    loss.add_argument("files", nargs="+", type=Path, metavar="DARK")
    start = loss.add_mutually_exclusive_group(required=True)
    start.add_argument("--isc", type=real(1e-4, 1e3), metavar="A", help="at STC, when new")
    start.add_argument("--flash-before", type=Path, metavar="LIGHT", help="or the first flash test")
    end = loss.add_mutually_exclusive_group()
    end.add_argument("--flash-after", type=Path, metavar="LIGHT", help="the last flash test")
    end.add_argument("--final-loss", type=real(0, 99), metavar="PCT", help="or the loss it showed")
    loss.add_argument("--mechanical", action="store_true", help="the three steps, for cracks")
    loss.add_argument(
        "--irradiance", type=reals(10, 1500), default=[], metavar="G,G", help="these too, in W/m2"
    )
    loss.add_argument("--hours", type=reals(0, 1e6), metavar="H,H", help="if the files lack them")
    loss.add_argument("--out", type=Path, metavar="OUT.csv", help="the curve, for 'lifetime'")
    _add_series_reading(loss)

    fit = method("two-diode", "fit the two-diode model to dark curves")
    fit.add_argument("files", nargs="+", type=Path, metavar="DARK")
    _add_cells(fit, required=True)
    fit.add_argument("--n1", type=real(0.5, 3), metavar="N", help="hold the first ideality")
    fit.add_argument("--n2", type=real(1, 20), metavar="N", help="hold the second")
    fit.add_argument("--celsius", type=real(-60, 150), help="if the file lacks it (default: 25)")
    add_reading(fit)


def _add_life(method: AddCommand) -> None:
    life = method("lifetime", "the time to a loss, from columns hours, power, module and temp_c")
    life.add_argument("files", nargs="+", type=Path, metavar="FILE")
    life.add_argument("--loss", type=real(0.01, 99), default=5.0, metavar="PCT", help="default: 5")
    life.add_argument("--out", type=Path, metavar="OUT.csv", help="the lives, for 'arrhenius'")
    add_spelling(life.add_argument_group("where a file leaves something open"))

    fit = method("arrhenius", "life against temperature, from columns hours, event, count, temp_c")
    fit.add_argument("file", type=Path, metavar="FILE")
    fit.add_argument(
        "--use-temp", type=real(-60, 200), default=25.0, metavar="C", help="default: 25"
    )
    fit.add_argument(
        "--at-hours", type=reals(1e-3, 1e9), default=[], metavar="H,H", help="for the share failed"
    )
    fit.add_argument("--ea", type=real(0.01, 5), metavar="EV", help="hold the activation energy")
    field = fit.add_mutually_exclusive_group()
    field.add_argument("--field", type=Path, metavar="FILE", help="lives in the field")
    field.add_argument("--field-hours", type=real(1e-3, 1e9), metavar="H", help="or their median")
    add_spelling(fit.add_argument_group("where a file leaves something open"))


def _add_cells(command: ArgumentParser, required: bool) -> None:
    command.add_argument(
        "--cells", type=whole(1, 5000), required=required, metavar="N", help="in series"
    )


def _add_series_reading(command: ArgumentParser) -> None:
    command.add_argument("--date-order", choices=("dmy", "mdy", "ymd"))
    add_reading(command)
