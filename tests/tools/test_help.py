import subprocess
import sys

from ivwatch_tools.commands import COMMANDS, LAB_METHODS

# Each takes about as long to load as the whole of `--help`, or longer.
HEAVY = {"cv2", "jinja2", "matplotlib", "mpremote", "openpyxl", "pandas", "PIL", "pvlib"}
HEAVY |= {"prometheus_client", "pydantic", "pymodbus"}
HEAVY |= {f"scipy.{part}" for part in ("linalg", "ndimage", "optimize", "special", "stats")}

PROGRAM = """
import contextlib, io, sys
from ivwatch_tools.cli import main

for command in sys.argv[1:]:
    with contextlib.redirect_stdout(io.StringIO()) as shown, contextlib.suppress(SystemExit):
        main([*command.split(), "--help"])
    assert shown.getvalue().startswith(f"usage: ivwatch {command}")
    print(*sys.modules)
"""


def loaded_by_help(*commands):
    """The modules loaded after each command's help, in one fresh interpreter."""
    lines = subprocess.check_output([sys.executable, "-c", PROGRAM, *commands], text=True)
    return dict(zip(commands, (set(line.split()) for line in lines.splitlines()), strict=True))


def test_no_help_loads_a_heavy_library():
    commands = [*COMMANDS, *(f"lab {method}" for method in LAB_METHODS)]
    for command, loaded in loaded_by_help(*commands).items():
        assert not loaded & HEAVY, command


def test_the_lists_of_commands_load_none_of_them():
    for loaded in loaded_by_help("", "lab").values():
        assert not loaded & {*HEAVY, "numpy"}
        assert not [name for name in loaded if name.startswith("ivwatch_tools.commands.")]


def test_a_mistyped_option_does_not_repeat_a_password(ivwatch):
    for address in ("postgresql://me:se@cret@host/db", "postgresql://host/db?password=secret"):
        said = ivwatch("collect", "--port", "none", "--bd", address).refusal()
        assert "--bd" in said and "cret" not in said
