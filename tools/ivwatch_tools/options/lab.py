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
    _add_stc(method)
    _add_assess(method)
    _add_el(method)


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


def _add_stc(method: AddCommand) -> None:
    stc = method("stc", "power at standard test conditions, with its uncertainty")
    stc.add_argument("files", nargs="+", type=Path, metavar="FILE")
    for name, unit, most, of in (("alpha", "A/K", 1, "Isc"), ("beta", "V/K", 20, "Voc")):
        either = stc.add_mutually_exclusive_group()
        highest = most if name == "alpha" else 0
        either.add_argument(f"--{name}", type=real(-most, highest), metavar=unit, help=f"of {of}")
        either.add_argument(f"--{name}-pct", type=real(-1, min(highest, 1)), metavar="PCT/K")
    stc.add_argument("--kappa", type=real(-1, 1), default=0.0, metavar="OHM/K", help="default: 0")
    stc.add_argument("--rs", type=real(0, 1e3), metavar="OHM", help="default: from each curve")
    stc.add_argument(
        "--irradiance", type=real(50, 1600), metavar="G", help="in place of the file's"
    )
    warmth = stc.add_mutually_exclusive_group()
    warmth.add_argument("--celsius", type=real(-50, 120), metavar="C", help="the cells', likewise")
    warmth.add_argument("--air", type=real(-50, 60), metavar="C", help="the air's; needs --noct")
    stc.add_argument(
        "--noct", type=real(25, 80), metavar="C", help="alone, the file's t is the air's"
    )
    stc.add_argument("--instruments", type=Path, metavar="FILE.toml", help="default: Carullo's")
    against = stc.add_mutually_exclusive_group()
    against.add_argument("--before", type=Path, metavar="FILE", help="earlier curves, with g and t")
    against.add_argument("--nameplate", type=real(1e-3, 1e7), metavar="W")
    stc.add_argument(
        "--same-instruments", action="store_true", help="their errors were the same --before"
    )
    stc.add_argument("--trials", type=whole(100, 200_000), default=5000, metavar="N")
    add_reading(stc)


def _add_assess(method: AddCommand) -> None:
    assess = method("assess", "every test of one module that a folder has data for")
    assess.add_argument("files", nargs="+", type=Path, metavar="FOLDER")
    _add_cells(assess, required=False)
    assess.add_argument("--area", type=real(1e-4, 1e3), metavar="M2", help="for the efficiency")
    assess.add_argument(
        "--test-voltage", type=real(0, 2000), metavar="V", help="for hot spots (default: 0.8 Voc)"
    )
    assess.add_argument("--module", metavar="NAME", help="where a table of results has several")
    _add_series_reading(assess)


def _add_el(method: AddCommand) -> None:
    el = method("el", "inactive area, from an electroluminescence photograph")
    el.add_argument("image", type=Path, metavar="IMAGE")
    el.add_argument("--rows", type=whole(1, 48), required=True, metavar="R", help="of cells")
    el.add_argument("--cols", type=whole(1, 48), required=True, metavar="C")
    outline = el.add_mutually_exclusive_group()
    outline.add_argument("--cropped", action="store_true", help="the picture is just the module")
    outline.add_argument(
        "--corners",
        type=reals(-1e5, 1e5),
        action="append",
        metavar="X,Y,...",
        help="four, in pixels",
    )
    el.add_argument("--reference", "--before", type=Path, metavar="IMAGE", help="of a sound module")
    el.add_argument(
        "--reference-corners", type=reals(-1e5, 1e5), action="append", metavar="X,Y,..."
    )
    el.add_argument(
        "--threshold", type=real(0, 65_535), metavar="X", help="0 to 1, or a grey level"
    )
    el.add_argument("--baseline", type=real(0, 100), metavar="PCT", help="inactive area when sound")


def _add_cells(command: ArgumentParser, required: bool) -> None:
    command.add_argument(
        "--cells", type=whole(1, 5000), required=required, metavar="N", help="in series"
    )


def _add_series_reading(command: ArgumentParser) -> None:
    command.add_argument("--date-order", choices=("dmy", "mdy", "ymd"))
    add_reading(command)
