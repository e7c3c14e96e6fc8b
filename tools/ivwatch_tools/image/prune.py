"""Puts constants in place of their names, and drops what nothing on a board can reach."""

import ast
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping

from ivwatch_tools.image.symbols import bound_names

_ARITHMETIC = (ast.Constant, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop)


def inline_constants(modules: Mapping[str, ast.Module]) -> None:
    bindings = Counter(name for tree in modules.values() for name in bound_names(tree))
    inliner = _Inliner()
    while True:
        known = len(inliner.values)
        for tree in modules.values():
            inliner.visit(tree)
            for name, value in _assignments(tree):
                if bindings[name] == 1 and all(isinstance(n, _ARITHMETIC) for n in ast.walk(value)):
                    inliner.values[name] = ast.unparse(value)
        if len(inliner.values) == known:
            return


def drop_unused(modules: Mapping[str, ast.Module], kept: Collection[str]) -> None:
    """`kept` holds the globals, and the attributes as `.name`, that code outside may use."""
    while True:
        used = {*kept, *(name for tree in modules.values() for name in mentions(tree))}
        by_text = set(named_in_text(modules.values()))
        holders = [
            node
            for tree in modules.values()
            for node in (tree, *tree.body)
            if isinstance(node, ast.Module | ast.ClassDef)
        ]
        before = sum(len(holder.body) for holder in holders)
        for holder in holders:
            holder.body = [each for each in holder.body if _is_needed(each, used, by_text)]
        if sum(len(holder.body) for holder in holders) == before:
            return


def mentions(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
            yield node.id
        elif isinstance(node, ast.Attribute):
            yield f".{node.attr}"
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}:{alias.name}" for alias in node.names)


def named_in_text(trees: Iterable[ast.AST]) -> Iterator[str]:
    """The attributes that `getattr` could reach: by a string, or by an underscore and one."""
    for tree in trees:
        for node in ast.walk(tree):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                yield from (f".{node.value}", f"._{node.value}")


def _is_needed(statement: ast.stmt, used: set[str], by_text: set[str]) -> bool:
    if not isinstance(statement, ast.FunctionDef | ast.ClassDef | ast.Assign):
        return True
    if isinstance(statement, ast.FunctionDef) and not statement.decorator_list:
        # Only private methods are looked up by a string.
        by_text = by_text if statement.name.startswith("._") else set()
    names = list(bound_names(ast.Module([statement], [])))
    return not names or any(n in used or n in by_text or n.startswith(".__") for n in names)


def _assignments(tree: ast.Module) -> Iterator[tuple[str, ast.expr]]:
    for statement in tree.body:
        if isinstance(statement, ast.Assign):
            target, value = statement.targets[0], statement.value
            pairs = [(target, value)]
            if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
                pairs = list(zip(target.elts, value.elts, strict=True))
            yield from ((name.id, part) for name, part in pairs if isinstance(name, ast.Name))


class _Inliner(ast.NodeTransformer):
    def __init__(self) -> None:
        self.values: dict[str, str] = {}

    def visit_Name(self, node: ast.Name) -> ast.AST:
        if node.id in self.values and isinstance(node.ctx, ast.Load):
            return ast.parse(self.values[node.id], mode="eval").body
        return node
