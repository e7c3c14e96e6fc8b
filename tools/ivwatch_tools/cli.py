"""The ivwatch command: runs a subcommand, with the exit codes of the command contract."""

import argparse
import io
import os
import re
import sys
from collections.abc import Container, Sequence
from typing import Any, NoReturn

from ivwatch import __version__
from ivwatch_sim.errors import InputError
from ivwatch_tools.commands import COMMANDS, LAB_METHODS, command_module, lab_method_module
from ivwatch_tools.terminal import BAD_INPUT, NO_ANSWER, NoAnswer, say


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        # A mistyped option's value is repeated, and an address may hold a password.
        message = re.sub(r"(://[^\s:/]*:)\S*(?=@)|(password=)\S+", r"\1\2***", message)
        raise InputError(f"{message} (see '{self.prog} --help')")


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        words = sys.argv[1:] if argv is None else argv
        arguments = _parser_for(words).parse_args(words)
        code = int(command_module(arguments.command).run(arguments))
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
    """With the options of every command."""
    return _parser_for({*COMMANDS, *LAB_METHODS})


def _parser_for(words: Container[str]) -> argparse.ArgumentParser:
    """Lists every command, but loads only those that are among `words`."""
    root = _Parser(prog="ivwatch", description="Track, sweep and diagnose a solar array.")
    root.add_argument("--version", action="version", version=f"ivwatch {__version__}")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose in COMMANDS.items():
        command = _add_command(commands, name, purpose)
        if name in words:
            command_module(name).add_options(command)

    lab = commands.add_parser("lab", help="laboratory methods, on files")
    methods = lab.add_subparsers(dest="method", required=True, metavar="METHOD")
    for name, purpose in LAB_METHODS.items():
        method = _add_command(methods, name, purpose)
        if name in words:
            command_module("lab").add_options(method)
            lab_method_module(name).add_options(method)
    return root


def _add_command(group: Any, name: str, purpose: str) -> argparse.ArgumentParser:
    added: argparse.ArgumentParser = group.add_parser(name, help=purpose, description=purpose)
    added.add_argument("--json", action="store_true", help="print JSON instead of text")
    return added
