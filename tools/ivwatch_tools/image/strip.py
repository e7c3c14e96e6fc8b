"""Takes out of a module what only a person or a type checker reads."""

import ast
import re

_FOR_CHECKERS = ("TYPE_CHECKING", "__all__")
_REGISTER_TYPE = re.compile(r"kind|'([a-z]+\d+|count|sunssf)'")


def stripped(source: str) -> ast.Module:
    tree: ast.Module = _Stripper().visit(ast.parse(source))
    return tree


def cut_descriptions(table: ast.Module) -> None:
    """A register's units and meaning are for the host's documents."""
    for node in ast.walk(table):
        match node:
            case ast.Tuple([_, kind, _, _, _]) if _REGISTER_TYPE.fullmatch(ast.unparse(kind)):
                del node.elts[3:]


def source_of(statements: list[ast.stmt]) -> str:
    module = ast.Module(statements, [])
    for node in ast.walk(module):
        if node is not module and getattr(node, "body", None) == []:
            node.body = [ast.Pass()]  # type: ignore[attr-defined]
    return ast.unparse(ast.fix_missing_locations(module)) + "\n"


class _Stripper(ast.NodeTransformer):
    def visit_If(self, node: ast.If) -> ast.AST | list[ast.stmt]:
        self.generic_visit(node)
        return node.orelse if ast.unparse(node.test) == "TYPE_CHECKING" else node

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        return None if ast.unparse(node.targets[0]) in _FOR_CHECKERS else self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        return node.value and self.generic_visit(ast.Assign([node.target], node.value))

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(node.arg)
