"""The ivwatch command: runs a subcommand, with the exit codes of the command contract."""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from ivwatch import __version__
from ivwatch_sim.errors import InputError
from ivwatch_tools.options.board import add_board_commands
from ivwatch_tools.options.device import add_device_commands
from ivwatch_tools.options.lab import add_lab_commands
from ivwatch_tools.options.offline import add_offline_commands
from ivwatch_tools.terminal import BAD_INPUT, NO_ANSWER, NoAnswer, say


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        arguments = parser().parse_args(argv)
        command = importlib.import_module(f"ivwatch_tools.commands.{arguments.command}")
        code = int(command.run(arguments))
        sys.stdout.flush()
        return code
    except InputError as error:
        say(str(error))
        return BAD_INPUT
    except NoAnswer as silence:
        say(str(silence))
        return NO_ANSWER
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130


def parser() -> argparse.ArgumentParser:
    root = _Parser(prog="ivwatch", description="Track, sweep and diagnose a solar array.")
    root.add_argument("--version", action="version", version=f"ivwatch {__version__}")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=purpose, description=purpose)
        added.add_argument("--json", action="store_true", help="print JSON instead of text")
        return added

    add_offline_commands(command)
    add_device_commands(command)
    add_board_commands(command)
    add_lab_commands(commands.add_parser("lab", help="laboratory methods, on files"))
    return root
