"""docs/help/dialogs.html: docs/dialogs.md as the page that the dialogs' Help buttons open."""

from __future__ import annotations

import re
from html import escape

_PAGE = """<!DOCTYPE html>
<!-- Written by `make reference`. Edit docs/dialogs.md, not this page. -->
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>The model dialogs – M-Scale Geostatistics</title>
<link rel="stylesheet" href="help.css">
</head>
<body>
{}
</body>
</html>
"""
_INLINE = (
    (r"!\[(.*?)\]\((.*?)\)", r'<img alt="\1" src="../\2" style="max-width: 100%">'),
    # A browser would show the other pages as raw Markdown.
    (r"\[(.*?)\]\(.*?\)", r"\1"),
    (r"`(.*?)`", r"<code>\1</code>"),
    (r"\*(.*?)\*", r"<em>\1</em>"),
)


def dialogs_page(markdown: str) -> str:
    """Knows headings, paragraphs, tables and images."""
    return _PAGE.format("\n".join(map(_block, markdown.strip().split("\n\n"))))


def _block(text: str) -> str:
    if text.startswith("#"):
        marks, title = text.split(" ", 1)
        anchor = title.lower().replace(" ", "-")
        return f'<h{len(marks)} id="{anchor}">{_inline(title)}</h{len(marks)}>'
    if text.startswith("|"):
        head, _, *rows = text.splitlines()
        lines = [_row(head, "th"), *(_row(row, "td") for row in rows)]
        return "\n".join(["<table>", *lines, "</table>"])
    return f"<p>{_inline(text)}</p>"


def _row(line: str, tag: str) -> str:
    cells = (f"<{tag}>{_inline(cell)}</{tag}>" for cell in line.strip("|").split("|"))
    return f"<tr>{''.join(cells)}</tr>"


def _inline(text: str) -> str:
    text = escape(" ".join(text.split()), quote=False)
    for pattern, replacement in _INLINE:
        text = re.sub(pattern, replacement, text)
    return text
