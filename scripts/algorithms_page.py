"""docs/algorithms.md: every algorithm on one page."""

from __future__ import annotations

import html
from collections import Counter
from itertools import groupby
from typing import Any

INTRODUCTION = """# Algorithms

<!-- Written by `make reference`. Edit the algorithms' help, not this page. -->

Only the parameters in bold must be given, and choices are given by name.
Terms are defined under [conventions](conventions.md).
"""


def algorithms_page(algorithms: list[Any]) -> str:
    algorithms = sorted(algorithms, key=lambda algorithm: (algorithm.group(), algorithm.name()))
    uses = Counter(_row(each) for a in algorithms for each in a.parameterDefinitions())
    shared: dict[str, str] = {}
    for row, count in uses.most_common():
        if count > 2:
            shared.setdefault(row.split("`")[1], row)
    parts = [INTRODUCTION]
    for group, members in groupby(algorithms, lambda algorithm: algorithm.group()):
        parts.append(f"## {group}\n")
        parts += [_section(algorithm, set(shared.values())) for algorithm in members]
    parts += ["## Shared parameters\n", _table([shared[name] for name in sorted(shared)])]
    return "\n".join(parts)


def is_required(parameter: Any) -> bool:
    return parameter.defaultValue() is None and not parameter.flags() & parameter.Flag.FlagOptional


def help_of(parameter: Any) -> str:
    """Less what a page says once for all choices."""
    return html.unescape(parameter.help()).replace(" Scripts give the name, not its number.", "")


def _section(algorithm: Any, shared: set[str]) -> str:
    parts = [f"### {algorithm.displayName()}: `mscale:{algorithm.name()}`\n"]
    parts += [_escaped(paragraph) + "\n" for paragraph in algorithm.help_paragraphs()]
    rows = [_row(parameter) for parameter in algorithm.parameterDefinitions()]
    names = [row.split(" | ")[0].lstrip("| ") for row in rows if row in shared]
    if names:
        parts.append(f"[Shared parameters](#shared-parameters): {', '.join(names)}.\n")
    own = [row for row in rows if row not in shared]
    own += [
        f"| `{output.name()}` | output | {output.description()}. |"
        for output in (result.definition() for result in algorithm.results())
    ]
    return "\n".join([*parts, _table(own)] if own else parts)


def _row(parameter: Any) -> str:
    default = parameter.defaultValue()
    name = f"**`{parameter.name()}`**" if is_required(parameter) else f"`{parameter.name()}`"
    if parameter.isDestination():
        value = "output"
    elif parameter.type() == "enum":
        value = ", ".join(f"`{option}`" for option in parameter.options())
    else:
        value = {"source": "layer"}.get(parameter.type(), parameter.type())
        value += "" if default is None else f"; `{default}`"
    meaning = f"{parameter.description()}. {help_of(parameter)}"
    return f"| {name} | {value} | {_escaped(meaning)} |"


def _table(rows: list[str]) -> str:
    return "\n".join(
        ["| Name | Type, or choices with the default first | Meaning |", "|---|---|---|", *rows, ""]
    )


def _escaped(text: str) -> str:
    return text.replace("<", "&lt;").replace("|", r"\|")
