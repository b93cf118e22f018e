"""A notebook's declared parameters, and values converted to their types."""

import ast
import copy
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from rislib.checks import InputError, is_number, shown, unknown_name

_TYPES = {kind.__name__: kind for kind in (bool, int, float, str, list, tuple, dict)}
# Collections that papermill cannot pass, by their annotation or their default.
_NOT_PASSED = re.compile(r"\b(ndarray|set|frozenset|range)\b|^(np|numpy)\.\w+\(")
_WANTED: dict[type | None, str] = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    list: "a list",
    tuple: "a tuple",
    dict: "a mapping",
    None: "a number, text, list or mapping",
}


@dataclass(frozen=True)
class Parameter:
    kind: type | None  # None accepts any plain value
    default: Any
    is_computed: bool = False  # so that only running the cell tells its default
    path: str | None = None  # the default's text, if it is "text" or Path("text")
    may_be_none: bool = False
    comment: str = ""
    source: str = ""  # of the default
    takes_a_list: bool = True  # False if one would arrive in place of an array or a set

    @property
    def value(self) -> Any:
        """Its default, or the source of one that is computed."""
        return self.source if self.is_computed else self.default

    def convert(self, name: str, value: Any) -> Any:
        is_none = value is None or (
            isinstance(value, str) and value.strip() in ("None", "none", "null")
        )
        if self.may_be_none and is_none:
            return None
        result = converted(name, value, self.kind)
        if type(result) is type(self.default) or self.kind is None:
            result = _nested_as(self.default, result)
        if isinstance(result, list | tuple) and not self.takes_a_list:
            raise InputError(
                f"parameter {name} is an array or a set, and would arrive as a list; declare it as "
                "a list, and convert it in a later cell"
            )
        return result


class _NamedFloats(ast.NodeTransformer):
    """papermill writes infinity as float('inf')."""

    def visit_Call(self, node: ast.Call) -> ast.expr:
        named = re.fullmatch(r"float\('(-?inf|nan)'\)", ast.unparse(node))
        return ast.Constant(float(named[1])) if named else node


def _literal(node: ast.expr | None) -> Any:
    try:
        return ast.literal_eval(_NamedFloats().visit(copy.deepcopy(node))) if node else None
    except (ValueError, TypeError):
        return None


def statements_of(source: str) -> list[ast.stmt]:
    try:
        return ast.parse(re.sub(r"^[%!].*$", "", source, flags=re.MULTILINE)).body
    except SyntaxError as error:
        raise InputError(f"the parameters cell is not valid Python: {error.msg}") from None


def _parameter(type_name: str, node: ast.expr | None, comment: str) -> Parameter:
    default = path = _literal(node)
    if isinstance(node, ast.Call) and ast.unparse(node.func) in ("Path", "pathlib.Path"):
        path = _literal(node.args[0]) if len(node.args) == 1 else None
    is_computed = default is None and node is not None and not isinstance(node, ast.Constant)
    plain_name = re.sub(r"^(typing\.)?optional\[|none \| | \| none", "", type_name)
    may_be_none = plain_name != type_name or (default is None and not is_computed)
    kind = _TYPES.get(re.sub(r"\[.*\]$|\]$", "", plain_name))
    path = path if isinstance(path, str) else None
    source = ast.unparse(node) if node else ""
    if kind is None and isinstance(node, ast.List | ast.Tuple) and type_name == "nonetype":
        kind = tuple if isinstance(node, ast.Tuple) else list
    takes_a_list = bool(kind) or not (_NOT_PASSED.search(type_name) or _NOT_PASSED.match(source))
    return Parameter(kind, default, is_computed, path, may_be_none, comment, source, takes_a_list)


def names_in(node: ast.AST, context: type) -> Iterator[str]:
    """Those that are read, or set, when the cell runs. A function's body runs later."""
    if isinstance(node, ast.Name) and isinstance(node.ctx, context):
        yield node.id
    elif isinstance(node, ast.alias | ast.FunctionDef) and context is ast.Store:
        yield getattr(node, "asname", None) or node.name
    children = list(ast.iter_child_nodes(node))
    if isinstance(node, ast.FunctionDef | ast.Lambda):
        children = [node.args]
    elif isinstance(node, ast.comprehension) and context is ast.Store:
        children = []
    for child in children:
        yield from names_in(child, context)


def _bindings(target: ast.expr, value: ast.expr | None) -> Iterator[tuple[str, ast.expr | None]]:
    """Each name that an assignment sets, with its value, as in ``ny, nz = 8, 8`` too."""
    if isinstance(target, ast.Name):
        yield target.id, value
    elif isinstance(target, ast.Tuple | ast.List) and value:
        parts = value.elts if isinstance(value, ast.Tuple | ast.List) else []
        if len(parts) != len(target.elts):
            parts = [ast.Subscript(value, ast.Constant(k)) for k in range(len(target.elts))]
        for each, part in zip(target.elts, parts, strict=True):
            yield from _bindings(each, part)


def declared_parameters(source: str) -> dict[str, Parameter]:
    """The names that a cell assigns. A type comes from the annotation, or else the default."""
    declared = {}
    for statement in statements_of(source):
        if isinstance(statement, ast.AnnAssign):
            targets: list[ast.expr] = [statement.target]
            annotation = ast.unparse(statement.annotation)
        elif isinstance(statement, ast.Assign):
            targets, annotation = statement.targets, ""
        else:
            continue
        last_line = source.split("\n")[(statement.end_lineno or 1) - 1].encode()
        comment = (
            last_line[statement.end_col_offset :].decode(errors="ignore").partition("#")[2].strip()
        )
        for target in targets:
            for name, value in _bindings(target, statement.value):
                type_name = annotation or type(_literal(value)).__name__
                declared[name] = _parameter(type_name.lower(), value, comment)
    return declared


def other_statements(source: str) -> list[str]:
    """Those of a parameters cell that declare nothing, such as ``ny += 4``."""
    return [
        ast.unparse(statement)
        for statement in statements_of(source)
        if not isinstance(statement, ast.Assign | ast.AnnAssign)
    ]


def _is_injected(cell: str) -> bool:
    """Whether it looks like the cell that papermill adds, which black may have formatted."""
    with suppress(InputError):
        body = statements_of(cell) if cell.startswith("# Parameters\n") else []
        return bool(body) and all(isinstance(statement, ast.Assign) for statement in body)
    return False


def papermills_cells() -> tuple[list[dict[str, Parameter]], dict[str, Parameter]]:
    """What this kernel's cells before papermill's own declared, and what that one set."""
    shell = "IPython" in sys.modules and sys.modules["IPython"].get_ipython()
    cells = shell.history_manager.input_hist_raw if shell else []
    last = max((k for k, cell in enumerate(cells) if _is_injected(cell)), default=0)
    before = []
    for cell in cells[:last]:
        with suppress(InputError):
            before.append({} if _is_injected(cell) else declared_parameters(cell))
    return before, declared_parameters(cells[last]) if last else {}


def _from_text(text: str, kind: type | None) -> Any:
    if kind in (bool, None) and text.strip().lower() in ("true", "false"):
        return text.strip().lower() == "true"
    for parse in (int, float, ast.literal_eval):
        try:
            return parse(text.strip())
        except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            continue
    return text


def _plain(value: Any) -> Any:
    """Only what reaches a notebook unchanged."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        return (tuple if isinstance(value, tuple) else list)(map(_plain, value))
    if isinstance(value, dict) and all(isinstance(key, str) for key in value):
        return {key: _plain(item) for key, item in value.items()}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if hasattr(value, "__fspath__"):
        return str(value)
    raise TypeError


def _nested_as(default: Any, value: Any) -> Any:
    """YAML and NumPy have no tuples, so a list becomes one wherever the default has one."""
    if isinstance(default, dict) and isinstance(value, dict):
        return {key: _nested_as(default.get(key), item) for key, item in value.items()}
    if isinstance(default, list | tuple) and isinstance(value, list | tuple):
        models = [*default, *default[-1:] * len(value), *[None] * len(value)]
        return type(default)(map(_nested_as, models, value))
    return value


def converted(name: str, value: Any, kind: type | None) -> Any:
    """``value`` as the declared type. Text is parsed as a literal, and never evaluated."""
    try:
        result = _plain(
            _from_text(value, kind) if isinstance(value, str) and kind is not str else value
        )
        if kind is None or type(result) is kind:
            return result
        if kind in (list, tuple) and isinstance(result, list | tuple):
            return kind(result)
        if kind is bool and isinstance(result, Integral) and result in (0, 1):
            return bool(result)
        if is_number(result) and (kind in (float, str) or (kind is int and result == int(result))):
            return kind(result)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"parameter {name} must be {_WANTED[kind]}, not {shown(value)}")


def require_declared(name: str, declared: Mapping[str, Parameter]) -> Parameter:
    if name not in declared:
        raise unknown_name("parameter", name, declared)
    return declared[name]
