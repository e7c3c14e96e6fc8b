"""Short names for the symbols. MicroPython keeps every name on its heap, once for each spelling,
so globals and attributes draw on the same few letters, and all functions on the same arguments.
"""

import array
import ast
import builtins
import io
import itertools
import keyword
import re
import string
import types
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping

from ivwatch_tools.image.prune import named_in_text

# An attribute that one of these has too may belong to it, so it keeps its name.
_FOREIGN = (list, dict, set, str, bytearray, memoryview, array.array, io.FileIO, property)
_FOREIGN_NAMES = {
    name for kind in (*_FOREIGN, types.GeneratorType, StopIteration) for name in dir(kind)
}
_NAMED = (ast.FunctionDef, ast.ClassDef, ast.ExceptHandler)


def short_names(modules: Mapping[str, ast.Module], kept: Collection[str]) -> dict[str, str]:
    """A new spelling for each global and each attribute (as `.name`) that the firmware defines."""
    nodes = [node for tree in modules.values() for node in ast.walk(tree)]
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    if any(node.attr == "__dict__" for node in attributes):
        raise ValueError("the linker renames attributes, so firmware may not read __dict__")
    defined = [node.name for node in nodes if isinstance(node, _NAMED) and node.name]
    defined += [node.id for node in nodes if isinstance(node, ast.Name)]
    defined += [node.asname for node in nodes if isinstance(node, ast.alias) and node.asname]
    ours = {name for name in defined if name.startswith(".")}
    ours |= {f".{node.attr}" for node in attributes if isinstance(node.ctx, ast.Store)}
    ours -= {*kept, *named_in_text(modules.values()), *(f".{name}" for name in _FOREIGN_NAMES)}
    ours -= {f".{node.attr}" for node in attributes if _is_of_a_module(node)}
    # The event log names an exception by its class.
    errors = {n.name for n in nodes if isinstance(n, ast.ClassDef) and _is_exception(n)}
    globals_ = Counter(name for name in defined if ":" in name and name not in {*kept, *errors})

    taken = {name.partition(":")[2] for name in (*kept, *errors)} | set(dir(builtins))
    taken |= {node.attr for node in attributes} | {name for name in defined if name.isidentifier()}
    return {
        **dict(zip(sorted(ours), _spellings(taken), strict=False)),
        **dict(zip(sorted(globals_), _spellings(taken), strict=False)),
    }


def respell(tree: ast.AST, short: Mapping[str, str], keywords: Collection[str]) -> None:
    """Turn symbols back into Python. Arguments that some call passes by name keep that name."""
    _Respeller(short, keywords).visit(tree)


def name_list(tree: ast.Module) -> str:
    """A statement that does nothing but mention names, the commonest first.

    The first 128 then take one byte at each use, and words in tuples become shared names instead
    of a string object each.
    """
    uses: Counter[str] = Counter()
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            uses[node.attr] += 1
        elif isinstance(node, ast.Name) and not re.search(r"_\d+$", node.id):
            uses[node.id] += 1
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            uses[node.value] += 1
    names = [name for name, _ in uses.most_common() if name.isidentifier()]
    mentions = [f"__name__.{name}" for name in names if not keyword.iskeyword(name)]
    return f"__name__ or {' or '.join(mentions)}\n" if mentions else ""


def _is_of_a_module(node: ast.Attribute) -> bool:
    """`math.log` and `np.log` are not the `log` of one of our classes."""
    owner = node.value
    while isinstance(owner, ast.Attribute):
        owner = owner.value
    return isinstance(owner, ast.Name) and (
        owner.id.isidentifier() or owner.id.endswith((":np", ":_gc"))
    )


def _is_exception(node: ast.ClassDef) -> bool:
    return any(ast.unparse(base).endswith(("Error", "Exception")) for base in node.bases)


def _spellings(taken: Collection[str]) -> Iterator[str]:
    for length in itertools.count(1):
        for letters in itertools.product(string.ascii_letters, repeat=length):
            name = "".join(letters)
            if name not in taken and not keyword.iskeyword(name):
                yield name


class _Respeller(ast.NodeTransformer):
    def __init__(self, short: Mapping[str, str], keywords: Collection[str]) -> None:
        self._short, self._keywords = short, keywords
        self._arguments: dict[str, str] = {}

    def _spell(self, symbol: str) -> str:
        if "#" in symbol:  # a local's name is not stored, so it need only be unlike any global's
            depth, _, name = symbol.partition("#")
            plain = name if name in self._keywords else f"{name}_{depth}"
            return self._arguments.get(symbol, plain)
        return self._short.get(symbol) or symbol.rpartition(":")[2].lstrip(".")

    def _renamed(self, arguments: Iterable[ast.arg]) -> dict[str, str]:
        free = [each.arg for each in arguments if each.arg.partition("#")[2] not in self._keywords]
        return {name: f"_{len(self._arguments) + place}" for place, name in enumerate(free)}

    def generic_visit(self, node: ast.AST) -> ast.AST:
        around = self._arguments
        if isinstance(node, _NAMED) and node.name:
            node.name = self._spell(node.name)
        if isinstance(node, ast.FunctionDef | ast.Lambda):
            arguments = (each for each in ast.walk(node.args) if isinstance(each, ast.arg))
            self._arguments = around | self._renamed(arguments)
        elif isinstance(node, ast.Name):
            node.id = self._spell(node.id)
        elif isinstance(node, ast.arg):
            node.arg = self._spell(node.arg)
        elif isinstance(node, ast.Attribute):
            node.attr = self._spell(f".{node.attr}")
        elif isinstance(node, ast.alias):
            node.name, node.asname = self._spell(node.name), self._spell(node.asname or node.name)
        super().generic_visit(node)
        self._arguments = around
        return node
