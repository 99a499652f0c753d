"""Rows of controls that stay narrow, whatever their lists hold."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QWidget


def labelled(*fields: tuple[str, QWidget]) -> QHBoxLayout:
    """A row of widgets, each after a label whose mnemonic leads to it."""
    row = QHBoxLayout()
    for text, widget in fields:
        label = QLabel(text)
        label.setBuddy(widget)
        if isinstance(widget, QComboBox):
            widget.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            widget.setMinimumContentsLength(4)
        row.addWidget(label)
        row.addWidget(widget, 1)
    return row
