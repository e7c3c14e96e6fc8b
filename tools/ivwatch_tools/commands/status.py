"""ivwatch status"""

import sys
import time
from argparse import ArgumentParser, Namespace

from ivwatch_tools.device.board_text import ac_lines, clock_lines, limit_lines
from ivwatch_tools.device.client import Values
from ivwatch_tools.device.readout import Readout, input_label, label
from ivwatch_tools.options.connection import add_device, connected
from ivwatch_tools.options.values import real
from ivwatch_tools.report.conclusions import conclusion_lines
from ivwatch_tools.report.stage import stage_lines
from ivwatch_tools.report.wording import is_clear, trend_text
from ivwatch_tools.terminal import NoAnswer, print_json, printable, say


def add_options(parser: ArgumentParser) -> None:
    add_device(parser)
    parser.add_argument(
        "--watch", nargs="?", const=2.0, type=real(0.1, 86_400), metavar="SECONDS", help="repeat"
    )


def run(arguments: Namespace) -> int:
    show = print_json if arguments.json else _print
    with connected(arguments) as device:
        show(Readout(device).status())
        try:
            while arguments.watch:
                sys.stdout.flush()
                time.sleep(arguments.watch)
                try:
                    status = Readout(device).status()
                except NoAnswer as silence:  # a loose wire is what one watches for
                    say(str(silence))
                    continue
                if not arguments.json:
                    print("\x1b[H\x1b[J" if sys.stdout.isatty() else "")
                show(status)
        except KeyboardInterrupt:
            pass
    return 0


def _print(status: Values) -> None:
    lines = [f"{label(status)}: {status['model']}, unit {status['unit']}, {status['version']}"]
    lines += clock_lines(status["clock_slow_s"])
    lines += limit_lines(status["limit"]) + ac_lines(status["ac"])
    for source in status["inputs"]:
        lines.append(
            f"{input_label(source)}: {source['state']}, {source['watts']:,.0f} W at "
            f"{source['volts']:.1f} V and {source['amps']:.2f} A; "
            f"{source['energy_wh'] / 1000:,.1f} kWh so far, {source['lost_wh'] / 1000:,.1f} lost"
        )
        lines += [f"  {line}" for line in conclusion_lines(source)]
        if is_clear(source["loss_trend_pct"]):
            lines.append(f"  {trend_text(source['loss_trend_pct'])}")
        if dark := source["dark"]:
            said = [dark["mode"], *dark["evidence"], *filter(None, [dark["note"]])]
            lines.append(f"  Dark I-V: {'; '.join(said)}.")
        lines += [f"  {line}" for line in stage_lines(source["stage"])]
    print("\n".join(map(printable, lines)))
