"""Links the firmware's many small modules into a few, which take far less heap.

All that `ivwatch.app` imports at its top becomes that one module. A module that is imported later,
inside a function, stays one of its own. Only the names in `ivwatch.hardware`, and the entry points,
are left for code outside the image.
"""

import ast
import builtins
import re
from collections.abc import Iterator, Mapping

from ivwatch_tools.image.prune import drop_unused, inline_constants, mentions
from ivwatch_tools.image.shorten import name_list, respell, short_names
from ivwatch_tools.image.strip import cut_descriptions, source_of, stripped
from ivwatch_tools.image.symbols import bound_names, qualify

_CORE = "ivwatch.app"
_BOARD_FACING = ("ivwatch", "ivwatch.hardware", "ivwatch.debug")
_TWINS = ("ivwatch.numeric.plain", "ivwatch.numeric.vector")  # chosen at run time, used as modules
_CLASSES = ("ivwatch.app:App", "ivwatch.selftest:SelfTest", "ivwatch.selftest.soak:Soak")
_ENTRY_POINTS = (*_CLASSES, ".step", ".advance", ".results")


def link(sources: Mapping[str, str]) -> dict[str, str]:
    """Takes and gives source code by module name."""
    modules = {name: stripped(source) for name, source in sources.items()}
    cut_descriptions(modules["ivwatch.comms.table"])
    needs = qualify(modules)
    outward = set(re.findall(r"\w+", " ".join(_code(sources[name]) for name in _BOARD_FACING)))
    kept = {*_ENTRY_POINTS, *(f".{word}" for word in outward)}
    kept |= {f"{name}:TRANSIENT" for name in modules}
    for name in (*_BOARD_FACING, *_TWINS):
        for symbol in bound_names(modules[name]):
            if not re.search(r":_[^_]", symbol):
                kept |= {symbol, "." + symbol.rpartition(":")[2]}
    inline_constants(modules)
    drop_unused(modules, kept)

    merged = [name for name in _in_import_order(_CORE, needs, set()) if name not in _BOARD_FACING]
    home = {name: linked_name(name) for name in modules} | dict.fromkeys(merged, _CORE)
    short = short_names(modules, kept)
    keywords = outward | {
        node.arg
        for tree in modules.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.keyword) and node.arg
    }
    linked = {}
    for unit in sorted(set(home.values())):
        members = merged if unit == _CORE else [name for name in modules if home[name] == unit]
        tree = _joined(unit, [each for name in members for each in modules[name].body], home)
        respell(tree, short, keywords)
        if tree.body:
            linked[unit] = name_list(tree) + _builtins_as_globals(unit, tree) + source_of(tree.body)
    return linked


def _builtins_as_globals(unit: str, tree: ast.Module) -> str:
    """To find a built-in, MicroPython first searches all the globals, and the core has hundreds."""
    used = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    names = sorted(name for name in used & set(dir(builtins)) if name.islower() and name[0] != "_")
    return "".join(f"{name} = {name}\n" for name in names if unit == _CORE and name != "super")


def _code(source: str) -> str:
    """The names that a module defines and uses, without its prose."""
    names = [
        getattr(node, field, None)
        for node in ast.walk(ast.parse(source))
        for field in ("name", "id", "attr", "arg")
    ]
    return " ".join(name for name in names if name)


def linked_name(module: str) -> str:
    """Each level of package would cost a module of its own."""
    package, _, rest = module.partition(".")
    return f"{package}.{rest.replace('.', '_')}" if rest else package


def _in_import_order(name: str, needs: Mapping[str, list[str]], seen: set[str]) -> Iterator[str]:
    if name not in seen:
        seen.add(name)
        for needed in needs[name]:
            yield from _in_import_order(needed, needs, seen)
        yield name


def _joined(unit: str, body: list[ast.stmt], home: Mapping[str, str]) -> ast.Module:
    """One module's statements, after an import of each global that lives in another."""
    imports = {
        ast.dump(each): each for each in body if isinstance(each, ast.Import | ast.ImportFrom)
    }
    tree = ast.Module([each for each in body if ast.dump(each) not in imports], [])
    names = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module in home:
            _redirect(node, home)
    foreign = [
        ast.ImportFrom(home[module], [ast.alias(symbol)], 0)
        for symbol in sorted(names.intersection(mentions(tree)))
        if (module := symbol.partition(":")[0]) in home and home[module] != unit
    ]
    tree.body[:0] = [*imports.values(), *foreign]
    return tree


def _redirect(node: ast.ImportFrom, home: Mapping[str, str]) -> None:
    """Point an import that stays where it is, as inside a function, to the linked module."""
    assert node.module
    inner = f"{node.module}.{node.names[0].name}"
    if inner in home:
        node.module, _, node.names[0].name = home[inner].partition(".")
    else:
        for alias in node.names:
            alias.name = f"{node.module}:{alias.name}"
        node.module = home[node.module]
