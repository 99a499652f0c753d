"""What the source text says of core's public names.

Annotations and defaults are quoted as written: their `repr` changes with Python and with numpy.
"""

from __future__ import annotations

import ast
import inspect
import re
from collections.abc import Iterator
from dataclasses import dataclass, is_dataclass
from enum import Enum
from functools import cache
from itertools import takewhile
from pathlib import Path
from types import ModuleType
from typing import Any


@dataclass(frozen=True)
class Member:
    name: str
    #: method, static method, class method, abstract method, property, field or constant.
    kind: str
    #: What follows the name: a signature, or a type and any value.
    declaration: str
    doc: str

    @property
    def is_data(self) -> bool:
        return self.kind in ("field", "constant")


@dataclass(frozen=True)
class Entry:
    name: str
    doc: str
    #: None for a class that users do not call.
    parameters: list[str] | None
    returns: str = ""
    bases: tuple[str, ...] = ()
    members: tuple[Member, ...] = ()


class Source:
    """One module's text."""

    def __init__(self, path: Path) -> None:
        self._path, text = path, path.read_text(encoding="utf-8")
        self._lines, self._body = text.splitlines(), ast.parse(text).body

    def definition(self, name: str) -> Any:
        """The last one, which follows any overloads."""
        return [node for node in self._body if getattr(node, "name", "") == name][-1]

    def quote(self, node: ast.expr | None) -> str:
        """On one line. Constants are not exported, so their values stand in for them."""
        if node is None:
            return ""
        if isinstance(node, ast.Name) and node.id.isupper():
            return self._constant(node.id)
        # ast.get_source_segment would split the whole file again. Columns count bytes.
        lines = [line.encode() for line in self._lines[node.lineno - 1 : node.end_lineno]]
        lines[-1] = lines[-1][: node.end_col_offset]
        text = " ".join(b" ".join(lines)[node.col_offset :].decode().split())
        return re.sub(r"(?<=[(\[]) |,? (?=[)\]])", "", text)

    def _constant(self, name: str) -> str:
        for node in self._body:
            if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == name:
                return self.quote(node.value)
            if isinstance(node, ast.ImportFrom) and name in (each.name for each in node.names):
                package = self._path.parents[max(node.level - 1, 0)]
                path = package.joinpath(*str(node.module).split(".")).with_suffix(".py")
                return _read(path)._constant(name) if path.exists() else name
        return name

    def comment_above(self, node: ast.stmt) -> str:
        """The `#:` lines that document a field."""
        above = (line.strip() for line in reversed(self._lines[: node.lineno - 1]))
        lines = takewhile(lambda line: line.startswith("#:"), above)
        return " ".join(reversed([line[2:].strip() for line in lines]))

    def declared(self, annotation: ast.expr | None, default: ast.expr | None) -> str:
        kind, value = self.quote(annotation), self.quote(default)
        return (kind and f": {kind}") + (value and f" = {value}")

    def parameters(self, function: ast.FunctionDef) -> list[str]:
        given = function.args

        def one(each: ast.arg, default: ast.expr | None = None) -> str:
            return each.arg + self.declared(each.annotation, default)

        ordered = [*given.posonlyargs, *given.args]
        defaults = [*[None] * (len(ordered) - len(given.defaults)), *given.defaults]
        texts = list(map(one, ordered, defaults))
        if given.posonlyargs:
            texts.insert(len(given.posonlyargs), "/")
        if given.vararg or given.kwonlyargs:
            texts.append("*" + (one(given.vararg) if given.vararg else ""))
        texts += map(one, given.kwonlyargs, given.kw_defaults)
        if given.kwarg:
            texts.append("**" + one(given.kwarg))
        return [text for text in texts if text not in ("self", "cls")]


_read = cache(Source)


def _located(thing: Any) -> tuple[Source, Any]:
    source = _read(Path(inspect.getfile(inspect.unwrap(thing))))
    return source, source.definition(thing.__name__)


def describe(core: ModuleType, name: str) -> Entry:
    thing = getattr(core, name)
    source, node = _located(thing)
    # Without a docstring of its own, a class would show its base's, or one that Python made up.
    doc = (inspect.getdoc(thing) or "") if ast.get_docstring(node) else ""
    if not inspect.isclass(thing):
        return Entry(name, doc, source.parameters(node), source.quote(node.returns))

    def is_listed(kind: type) -> bool:
        return kind.__name__ in core.__all__ and getattr(core, kind.__name__) is kind

    lineage = [kind for kind in thing.__mro__ if kind.__module__.startswith(core.__name__)]
    listed = [kind for kind in lineage[1:] if is_listed(kind)]
    # The members of a base that has no entry of its own are shown here.
    shown = [kind for kind in lineage if not any(issubclass(base, kind) for base in listed)]
    members = {
        member.name: member
        for kind in reversed(shown)
        for member in _members(kind)
        if not member.name.startswith("_") and not _only_overrides(kind, member, listed)
    }
    outside = [
        base for base in thing.__bases__ if base not in lineage and issubclass(base, Exception)
    ]
    nearest = [kind for kind in listed if not any(kind in each.__mro__[1:] for each in listed)]
    bases = tuple(kind.__name__ for kind in (*nearest, *outside))
    return Entry(name, doc, _constructor(thing, lineage), "", bases, tuple(members.values()))


def _only_overrides(kind: type, member: Member, bases: list[type]) -> bool:
    """Whether a listed base already says all that there is to say of it."""
    return any(
        hasattr(base, member.name)
        and member.doc in ("", inspect.getdoc(getattr(base, member.name)))
        for base in bases
    )


def _constructor(thing: type, lineage: list[type]) -> list[str] | None:
    if inspect.isabstract(thing) or issubclass(thing, (Exception, Enum)):
        return None
    for kind in lineage:
        source, node = _located(kind)
        for each in node.body:
            if isinstance(each, ast.FunctionDef) and each.name == "__init__":
                return source.parameters(each)
        if is_dataclass(kind) or issubclass(kind, tuple):
            break
    fields = {each.name: each for kind in reversed(lineage) for each in _fields(kind)}
    names = inspect.signature(thing).parameters
    return [name + fields[name].declaration for name in names if not name.startswith("_")]


def _members(kind: type) -> Iterator[Member]:
    source, node = _located(kind)
    fields = {each.name: each for each in _fields(kind)}
    yield from fields.values()
    for function in (each for each in node.body if isinstance(each, ast.FunctionDef)):
        if function.name == "__init__":
            yield from (each for each in _attributes(source, function) if each.name not in fields)
        else:
            yield _method(kind, source, function)


def _fields(kind: type) -> Iterator[Member]:
    source, node = _located(kind)
    for each in node.body:
        if isinstance(each, ast.AnnAssign):
            role = "constant" if source.quote(each.annotation).startswith("ClassVar") else "field"
            declaration = source.declared(each.annotation, _default(each.value))
            yield Member(ast.unparse(each.target), role, declaration, source.comment_above(each))
        elif isinstance(each, ast.Assign):
            name, value = ast.unparse(each.targets[0]), source.declared(None, each.value)
            yield Member(name, "constant", value, source.comment_above(each))


def _default(value: ast.expr | None) -> ast.expr | None:
    """What a dataclass's `field(...)` gives."""
    if not (isinstance(value, ast.Call) and getattr(value.func, "id", "") == "field"):
        return value
    options = {each.arg: each.value for each in value.keywords}
    factory = options.get("default_factory")
    if factory is None:
        return options.get("default")
    return factory.body if isinstance(factory, ast.Lambda) else value


def _attributes(source: Source, constructor: ast.FunctionDef) -> Iterator[Member]:
    """Those that `__init__` sets and documents."""
    for each in ast.walk(constructor):
        if isinstance(each, (ast.Assign, ast.AnnAssign)) and (doc := source.comment_above(each)):
            target = each.targets[0] if isinstance(each, ast.Assign) else each.target
            if isinstance(target, ast.Attribute) and ast.unparse(target.value) == "self":
                declaration = source.declared(getattr(each, "annotation", None), None)
                yield Member(target.attr, "field", declaration, doc)


def _method(kind: type, source: Source, function: ast.FunctionDef) -> Member:
    marks = {source.quote(each) for each in function.decorator_list}
    doc, returns = (
        inspect.getdoc(getattr(kind, function.name)) or "",
        source.quote(function.returns),
    )
    if marks & {"property", "cached_property"}:
        return Member(function.name, "property", f": {returns}", doc)
    roles = (each for each in ("static", "class", "abstract") if f"{each}method" in marks)
    signature = f"({', '.join(source.parameters(function))}) -> {returns}"
    return Member(function.name, " ".join([*roles, "method"]), signature, doc)
