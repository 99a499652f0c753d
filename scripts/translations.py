"""Print the dialogs' strings as a Qt translation source, for Qt Linguist."""

from __future__ import annotations

import ast
from html import escape

from package import ROOT


def strings() -> list[str]:
    """Qt's own extractor would file them under each class, but `tr` uses one context."""
    found = set()
    for path in (ROOT / "ui").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr":
                found.add(ast.literal_eval(node.args[0]))
    return sorted(found)


if __name__ == "__main__":
    print('<?xml version="1.0" encoding="utf-8"?>\n<TS version="2.1"><context><name>MScale</name>')
    for text in strings():
        print(f'<message><source>{escape(text)}</source><translation type="unfinished"/></message>')
    print("</context></TS>")
