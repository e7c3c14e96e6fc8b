"""Documented functions and classes keep their parameters. Optional ones may be added."""

import ast
import dataclasses
import importlib
import inspect
from pathlib import Path

from ivwatch import hardware
from support.rig import Stand

KERNELS = (
    "vector packed ramp affine add subtract multiply divide at_least log dot mean all_finite rises "
    "backwards argmax argmin ranked median_size sort_by despike block_mean interpolate to_list"
)
# With the documented functions go the classes that they take and return.
NAMES = {
    "ivwatch": "start",
    "ivwatch.app": "App App.step",
    "ivwatch.hardware": "read_sensor Nameplate ReverseLimits Limits Limits.clamp BoardLimits",
    "ivwatch.numeric": " ".join(f"kernels.{name}" for name in KERNELS.split()),
    "ivwatch.selftest.soak": "Soak Soak.advance",
    "ivwatch_sim.runtimes": "launch pack Runtime Runtime.call Runtime.close RuntimeUnavailable",
    "ivwatch_tools.cli": "main",
    "ivwatch_tools.readers": "ReadOptions Record expand read_curves",
    "ivwatch_tools.lab.light_dark": "light_dark LightDark",
    "ivwatch_tools.lab.power_loss": "power_loss PowerLoss",
    "ivwatch_tools.lab.two_diode": "two_diode TwoDiode",
    "ivwatch_tools.lab.lifetime": "lifetime Lifetime",
    "ivwatch_tools.lab.arrhenius": "arrhenius acceleration_factor Unit Arrhenius Arrhenius.life "
    "Arrhenius.failure_probability",
    "ivwatch_tools.lab.stc": "stc compare Coefficients Stc Comparison",
    "ivwatch_tools.lab.assess.assessment": "assess Assessment",
    "ivwatch_tools.lab.el.analysis": "el Luminescence",
}
# A program only reads these, so they may gain any field in any place.
RESULTS = {"LightDark", "PowerLoss", "TwoDiode", "Lifetime", "Arrhenius", "Stc", "Comparison"}
RESULTS |= {"Assessment", "Luminescence"}


def signature_facts(name, function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception without a constructor of its own
        parameters = []
    needed = [p for p in parameters if p.default is p.empty and "VAR" not in p.kind.name]
    yield f"{name} needs ({', '.join(p.name for p in needed)})"
    for place, parameter in enumerate(parameters):
        if parameter.kind is parameter.KEYWORD_ONLY:
            yield f"{name} takes {parameter.name}"
        else:
            yield f"{name} takes {parameter.name} in place {place}"
        default = parameter.default
        if default is None or isinstance(default, int | float | str | tuple):
            yield f"{name} has {parameter.name}={default!r}"
        elif default is not parameter.empty:
            yield f"{name} has a default for {parameter.name}"


def facts():
    for module_name, names in NAMES.items():
        module = importlib.import_module(module_name)
        for name in names.split():
            found, whole = module, f"{module_name}.{name}"
            for part in name.split("."):
                found = getattr(found, part)
            if name in RESULTS:
                members = {field.name for field in dataclasses.fields(found)} | set(dir(found))
                yield from (f"{whole}.{each}" for each in sorted(members) if each[0] != "_")
            else:
                yield from signature_facts(whole, found)


def test_signatures_stay(still_holds):
    still_holds("signatures", facts())


def test_exported_names_stay(still_holds):
    packages = ("ivwatch.numeric", "ivwatch_sim.runtimes", "ivwatch_tools.readers")
    found = [f"{name}.{x}" for name in packages for x in importlib.import_module(name).__all__]
    runtimes = importlib.import_module("ivwatch_sim.runtimes").RUNTIMES
    still_holds("exports", found + [f"runtime {name}" for name in runtimes])


def test_the_protocols_keep_their_members(still_holds):
    """They exist only for the type checker, so they are read from the source."""
    found = []
    for node in ast.walk(ast.parse(Path(hardware.__file__).read_text())):
        if isinstance(node, ast.ClassDef) and "Protocol" in map(ast.unparse, node.bases):
            for member in node.body:
                if isinstance(member, ast.AnnAssign):
                    found.append(f"{node.name}.{member.target.id}")
                elif isinstance(member, ast.FunctionDef):
                    names = ", ".join(each.arg for each in member.args.args[1:])
                    call = "" if member.decorator_list else f"({names})"
                    found.append(f"{node.name}.{member.name}{call}")
    still_holds("protocols", found)


def test_board_data_keeps_its_attributes(still_holds):
    stand = Stand(board={"bidirectional": True})
    board, limits = stand.board, stand.stage.limits
    data = board.nameplate, board.limits, limits, limits.reverse
    found = [f"{type(x).__name__}.{name}" for x in data for name in dir(x) if name[0] != "_"]
    still_holds("board-data", found)
