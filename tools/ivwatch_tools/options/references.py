"""The options that say what `diagnose` judges against."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from ivwatch_sim.errors import InputError
from ivwatch_tools.options.values import real, reals, whole

_FOR_A_SHEET = ("age", "cable_ohms", "tolerance", "voc_coefficient")


def add_references(parser: ArgumentParser) -> None:
    one = parser.add_argument_group("what to judge against").add_mutually_exclusive_group()
    one.add_argument(
        "--commission", type=Path, metavar="FILE", help="curves of the same array when sound"
    )
    one.add_argument(
        "--datasheet", type=_figures, metavar="ISC,VOC,IMP,VMP", help="one module's, at STC"
    )
    one.add_argument("--module", metavar="NAME", help="a module of pvlib's libraries")
    one.add_argument("--peers", action="store_true", help="the best strings among these curves")

    site = parser.add_argument_group("what is known of the strings")
    site.add_argument("--modules", type=whole(1, 100), metavar="N", help="in series; else inferred")
    site.add_argument("--strings", type=whole(1, 100), metavar="N", help="in parallel")
    site.add_argument("--age", type=real(0, 50), metavar="YEARS", help="allows for normal ageing")
    site.add_argument("--cable-ohms", type=real(0, 20), metavar="OHM", help="there and back")
    site.add_argument(
        "--tolerance", type=real(0, 20), metavar="PCT", help="of the rated power (default 3)"
    )
    site.add_argument(
        "--voc-coefficient",
        type=real(-0.6, -0.15),
        metavar="PCT",
        help="per kelvin, such as -0.27, with --datasheet",
    )


def check_references(arguments: Namespace) -> None:
    """Refuses an option that would have no effect."""
    unused = {
        "--commission": (*_FOR_A_SHEET, "modules", "strings") if arguments.commission else (),
        "--peers": _FOR_A_SHEET if arguments.peers else (),
        "--module": ("voc_coefficient",) if arguments.module else (),
    }
    for reference, names in unused.items():
        for name in names:
            if getattr(arguments, name) is not None:
                raise InputError(f"--{name.replace('_', '-')} has no meaning with {reference}")


def _figures(text: str) -> tuple[float, ...]:
    if text.count(",") != 3:
        raise ArgumentTypeError("needs four numbers with decimal points, as in 9.12,37.5,8.56,30.4")
    return tuple(reals(1e-4, 1e4)(text))
