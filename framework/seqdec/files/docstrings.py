"""The docstrings that follow a class's attributes."""

import ast
import inspect
import textwrap
from contextlib import suppress
from itertools import pairwise


def attribute_docstrings(kind: type) -> dict[str, str]:
    """Its bases' too. A class without a source file has none."""
    found = {}
    for base in reversed(kind.__mro__):
        with suppress(OSError, TypeError, SyntaxError):
            if not base.__module__.startswith("pydantic"):
                [definition] = ast.parse(textwrap.dedent(inspect.getsource(base))).body
                for field, after in pairwise(getattr(definition, "body", [])):
                    match field, after:
                        case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                            found[name] = inspect.cleandoc(text)
    return found
