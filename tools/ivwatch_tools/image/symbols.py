"""Gives every name in the firmware one spelling that says what it is.

A global becomes `module:name`, wherever it was imported to. A class's own name becomes `.name`, as
the attribute that it is. An argument or local becomes `depth#name`. Built-ins stay as they are.
"""

import ast
from collections.abc import Iterator, Mapping

Function = ast.FunctionDef | ast.Lambda
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def bound_names(node: ast.AST) -> Iterator[str]:
    """What the statements under `node` bind, leaving out the scopes within them."""
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.FunctionDef | ast.ClassDef):
            yield child.name
        elif isinstance(child, ast.Name) and not isinstance(child.ctx, ast.Load):
            yield child.id
        elif isinstance(child, ast.alias):
            yield child.asname or child.name
        elif isinstance(child, ast.Global | ast.Nonlocal):
            raise ValueError("the linker takes no 'global' or 'nonlocal'")
        elif not isinstance(child, (ast.Lambda, *_COMPREHENSIONS)):
            if isinstance(child, ast.ExceptHandler) and child.name:
                yield child.name
            yield from bound_names(child)


def qualify(modules: Mapping[str, ast.Module]) -> dict[str, list[str]]:
    """Respell the trees in place, and drop their top-level imports of one another.

    Returns the modules that each one imported that way, in order.
    """
    needs: dict[str, list[str]] = {}
    for name, tree in modules.items():
        spellings = {each: f"{name}:{each}" for each in bound_names(tree)}
        needs[name] = []
        for statement in list(tree.body):
            if isinstance(statement, ast.ImportFrom) and statement.module in modules:
                tree.body.remove(statement)
                for alias in statement.names:
                    inner = f"{statement.module}.{alias.name}"
                    symbol = inner if inner in modules else f"{statement.module}:{alias.name}"
                    spellings[alias.asname or alias.name] = symbol
                    needs[name].append(symbol.partition(":")[0])
            elif isinstance(statement, ast.Import | ast.ImportFrom):  # the same in every module
                for each in bound_names(statement):
                    del spellings[each]
        _Speller(spellings, modules).generic_visit(tree)
    return needs


class _Speller(ast.NodeTransformer):
    def __init__(self, spellings: dict[str, str], modules: Mapping[str, ast.Module]) -> None:
        self._modules = modules
        self._scopes = [spellings]
        self._class: dict[str, str] = {}  # seen by a class's body, but not by its methods

    def _spell(self, name: str) -> str:
        scopes = [self._class, *reversed(self._scopes)]
        return next((scope[name] for scope in scopes if name in scope), name)

    def visit_Name(self, node: ast.Name) -> ast.AST:
        return ast.Name(self._spell(node.id), node.ctx)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.value, ast.Name) and node.value.id in self._modules:
            return ast.Name(f"{node.value.id}:{node.attr}", node.ctx)
        return node

    def visit_alias(self, node: ast.alias) -> ast.AST:
        return ast.alias(node.name, self._spell(node.asname or node.name))

    def visit_ExceptHandler(self, node: ast.ExceptHandler) -> ast.AST:
        node.name = node.name and self._spell(node.name)
        return self.generic_visit(node)

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        node.name = self._spell(node.name)
        self._class = {each: f".{each}" for each in bound_names(node)}
        self.generic_visit(node)
        self._class = {}
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.name = self._spell(node.name)
        node.decorator_list = [self.visit(each) for each in node.decorator_list]
        return self.visit_Lambda(node)

    def visit_Lambda(self, node: Function) -> ast.AST:
        self.generic_visit(node.args)  # the defaults belong to the scope around it
        arguments = [each for each in ast.walk(node.args) if isinstance(each, ast.arg)]
        body = ast.Module(node.body if isinstance(node.body, list) else [ast.Expr(node.body)], [])
        self._visit_within([each.arg for each in arguments] + list(bound_names(body)), body)
        for each in arguments:
            each.arg = f"{len(self._scopes)}#{each.arg}"
        if isinstance(node, ast.Lambda):
            node.body = body.body[0].value  # type: ignore[attr-defined]
        return node

    def visit_ListComp(self, node: ast.ListComp) -> ast.AST:
        first = node.generators[0]
        source, first.iter = self.visit(first.iter), ast.Constant(None)
        self._visit_within(list(bound_names(node)), node)
        first.iter = source
        return node

    visit_SetComp = visit_DictComp = visit_GeneratorExp = visit_ListComp  # type: ignore[assignment]

    def _visit_within(self, names: list[str], node: ast.AST) -> None:
        around, self._class = self._class, {}
        self._scopes.append({name: f"{len(self._scopes)}#{name}" for name in names})
        self.generic_visit(node)
        self._scopes.pop()
        self._class = around
