"""Reads meanings from the source, where they cost a running program nothing."""

import ast
import inspect
import re
from functools import cache
from itertools import pairwise
from types import FunctionType, ModuleType


def docstring(owner: type | ModuleType, name: str) -> str:
    """The docstring under an attribute of a module, or of a class or its bases."""
    for each in getattr(owner, "__mro__", [owner]):
        if text := _docstrings(each).get(name):
            return text
    raise LookupError(f"Write a docstring under {name} in {owner.__name__}")


def comments(owner: ModuleType | FunctionType) -> dict[str, str]:
    """The `#:` comments above entries of tuples and dictionaries, by each entry's first word."""
    entry = r'((?:^ *#: .*\n)+) *(?:\w*\(\s*)?"?(\w+)'
    found = re.findall(entry, inspect.getsource(owner), re.MULTILINE)
    return {name: " ".join(text.replace("#:", "").split()) for text, name in found}


@cache
def _docstrings(owner: type | ModuleType) -> dict[str, str]:
    module = inspect.getmodule(owner)
    if not module.__name__.startswith("dlr."):
        return {}
    body = _statements(module)
    if owner is not module:
        classes = {node.name: node.body for node in body if isinstance(node, ast.ClassDef)}
        body = classes.get(owner.__name__, [])
    found = {}
    for pair in pairwise(body):
        match pair:
            case (
                ast.AnnAssign(target=ast.Name(name)) | ast.Assign(targets=[ast.Name(name)]),
                ast.Expr(ast.Constant(str(text))),
            ):
                found[name] = " ".join(text.split())
    return found


@cache
def _statements(module: ModuleType) -> list[ast.stmt]:
    return ast.parse(inspect.getsource(module)).body
