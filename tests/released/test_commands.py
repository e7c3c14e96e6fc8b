"""Command lines are parsed as a user types them, so the parser is free in how it stores them.

In `commands.txt`, each indented line adds to the command line above it. `A == B` says that two
additions mean the same, so `== B` gives a default.
"""

import re
from pathlib import Path

import pytest

from ivwatch_tools.cli import main, parser

TEXT = (Path(__file__).with_name("snapshots") / "commands.txt").read_text()
BLOCKS = {first: rest for first, *rest in map(str.splitlines, TEXT.split("\n\n"))}


@pytest.mark.parametrize("command", BLOCKS)
def test_flags_choices_ranges_and_defaults_stay(command):
    root = parser()

    def parsed(addition):
        return vars(root.parse_args([*command.split(), *addition.split()]))

    plain = parsed("")
    for line in BLOCKS[command]:
        if "==" in line:
            left, right = line.split("==")
            assert parsed(left) == parsed(right), line
        else:
            assert parsed(line) != plain, line


@pytest.mark.parametrize("command", BLOCKS)
def test_flags_keep_their_whole_names(command, capsys):
    """The parser would also take a released flag as short for a longer one."""
    with pytest.raises(SystemExit, match="0"):
        main([*command.split(), "--help"])
    flags = re.compile(r"--[a-z][\w-]*")
    released = flags.findall(" ".join([command, *BLOCKS[command]]))
    assert set(released) <= set(flags.findall(capsys.readouterr().out))


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert re.match(r"ivwatch \d+\.\d+", capsys.readouterr().out)


def test_the_unlock_code_comes_from_the_environment(monkeypatch):
    given = parser().parse_args(["config", "--port", "P", "--unlock", "135790"])
    monkeypatch.setenv("IVWATCH_UNLOCK", "135790")
    assert vars(parser().parse_args(["config", "--port", "P"])) == vars(given)


def test_exit_codes(ivwatch, tmp_path):
    assert ivwatch("diagnose", "missing.csv").code == 2
    assert ivwatch("status", "--port", tmp_path / "unplugged").code == 3
