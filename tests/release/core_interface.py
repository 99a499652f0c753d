"""What scripts rely on in `mscale.core`, free of module paths and of Python's version."""

import ast
import dataclasses
import inspect
import textwrap
from enum import Enum
from functools import cache

from mscale import core

_PROTOCOLS = {
    f"__{name}__"
    for name in ("add", "call", "contains", "eq", "format", "getitem", "iter", "len", "mul", "str")
}
_ATTRIBUTE = "attribute"


def describe(name):
    """A signature is a list of its parameters as Python writes them, with any `/` and `*`."""
    thing = getattr(core, name)
    if not inspect.isclass(thing):
        return {"call": _signature(thing)} if callable(thing) else {}
    facts = {
        "bases": [base.__name__ for base in thing.__mro__[1:-1] if _is_public(base)],
        "abstract": sorted(getattr(thing, "__abstractmethods__", ())),
        "tuple": list(getattr(thing, "_fields", ())),
        "fields": [field.name for field in _fields(thing) if not field.name.startswith("_")],
        "members": _members(thing),
    }
    return {**_constructor(thing), **{key: value for key, value in facts.items() if value}}


def breaks(released, present):
    """Each way in which `present` takes back what `released` offered."""
    if "call" in released:
        yield from _signature_breaks("the call", released["call"], present.get("call"))
    for key in ("bases", "fields"):
        for name in released.get(key, ()):
            if name not in present.get(key, ()):
                yield f"{name} is no longer among the {key}"
    for name in present.get("abstract", ()):
        if name not in released.get("abstract", ()):
            yield f"{name} has become abstract, which breaks subclasses"
    if "tuple" in released and released["tuple"] != present.get("tuple"):
        yield f"it no longer unpacks as {released['tuple']}"
    for name, old in released.get("members", {}).items():
        new = present.get("members", {}).get(name)
        if new is None:
            yield f"{name} is gone"
        elif _ATTRIBUTE in (old, new):
            if old != new:
                yield f"{name} was {old}, and is {new}"
        elif old[:1] != ["self"] and new[:1] == ["self"]:
            yield f"{name} can no longer be called on the class"
        else:
            yield from _signature_breaks(name, *([p for p in s if p != "self"] for s in (old, new)))


def _is_public(kind):
    is_exported = kind.__name__ in core.__all__ and getattr(core, kind.__name__) is kind
    return is_exported or kind.__module__ == "builtins"


def _fields(kind):
    return dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()


def _constructor(kind):
    if issubclass(kind, Enum):
        return {"call": ["value"]}  # Its methods are Python's own, and differ between versions.
    for method in (kind.__init__, kind.__new__):
        if inspect.isfunction(method):
            return {"call": _signature(method, skip=1, fields=_fields(kind))}
    return {"call": ["*args"] if issubclass(kind, BaseException) else []}


def _members(kind):
    """Inherited ones too, so that they may move between a class and its bases."""
    own = [base for base in kind.__mro__ if base.__module__.partition(".")[0] == "mscale"]
    names = {name for base in own for name in (*vars(base), *_set_on_self(base))}
    names |= {field.name for field in _fields(kind)}
    public = (name for name in sorted(names) if name in _PROTOCOLS or not name.startswith("_"))
    return {name: _member(kind, name) for name in public}


def _member(kind, name):
    member = inspect.getattr_static(kind, name, None)
    if name in _PROTOCOLS:
        return ["self"]  # Python calls these itself, so their parameters' names are free.
    if isinstance(member, (classmethod, staticmethod)):
        return _signature(getattr(kind, name))
    if inspect.isfunction(member) and name not in (field.name for field in _fields(kind)):
        return ["self", *_signature(member, skip=1)]
    return _ATTRIBUTE


@cache
def _set_on_self(kind):
    return {
        node.attr
        for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(kind))))
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and getattr(node.value, "id", None) == "self"
    }


def _signature(function, skip=0, fields=()):
    factories = {f.name: f.default_factory for f in fields if callable(f.default_factory)}
    texts, previous = [], None
    for each in list(inspect.signature(function).parameters.values())[skip:]:
        if each.name.startswith("_"):
            continue
        if previous == each.POSITIONAL_ONLY != each.kind:
            texts.append("/")
        if each.kind == each.KEYWORD_ONLY and previous not in (each.kind, each.VAR_POSITIONAL):
            texts.append("*")
        stars = {each.VAR_POSITIONAL: "*args", each.VAR_KEYWORD: "**kwargs"}
        default = factories[each.name]() if each.name in factories else each.default
        text = each.name if default is each.empty else f"{each.name}={_default(default)}"
        texts.append(stars.get(each.kind, text))
        previous = each.kind
    return texts + ["/"] * (previous == inspect.Parameter.POSITIONAL_ONLY)


def _default(value):
    """A text that stays the same when a class gains a field, or a private one is renamed."""
    if inspect.isroutine(value) or inspect.isclass(value):
        return value.__name__
    kind = next(base for base in type(value).__mro__ if _is_public(base))
    if not dataclasses.is_dataclass(value):
        return repr(value) if kind is type(value) is not object else f"<{kind.__name__}>"
    if kind is not type(value):
        return f"<{kind.__name__} {getattr(value, 'name', '')}>"
    given = [
        f"{field.name}={_default(getattr(value, field.name))}"
        for field in _fields(kind)
        if getattr(value, field.name) != field.default
    ]
    return f"{kind.__name__}({', '.join(given)})"


def _split(signature):
    """The parameters that can be given by position, and all of them with their kinds."""
    positional, kinds, kind = [], {}, "position" if "/" in signature else "either"
    for text in signature:
        if text not in ("/", "*"):
            kinds[text] = "rest" if text.startswith("*") else kind
            if kinds[text] in ("position", "either") or text == "*args":
                positional.append(text)
        kind = "either" if text == "/" else "keyword" if text.startswith("*") else kind
    return positional, kinds


def _signature_breaks(what, old, new):
    if new is None:
        yield f"{what} is gone"
        return
    (old_order, old_kinds), (new_order, new_kinds) = _split(old), _split(new)
    # A required parameter may gain a default.
    as_released = {text: text for text in new_kinds}
    as_released.update({t: t.partition("=")[0] for t in new_kinds if t.partition("=")[0] in old})
    kinds = {as_released[text]: kind for text, kind in new_kinds.items()}
    order = [as_released[text] for text in new_order]
    if (
        order[: len(old_order)] != old_order
        or any(kinds.get(text) != kind for text, kind in old_kinds.items())
        or any("=" not in t and k != "rest" for t, k in kinds.items() if t not in old_kinds)
    ):
        yield f"{what} took ({', '.join(old)}), and takes ({', '.join(new)})"
