"""Fixtures for the site panel, offscreen."""

import pytest
from qgis.core import QgsProject
from qgis.PyQt import sip

from mscale.ui.panel.dock import SitePanel


@pytest.fixture
def panel(qgis_iface, workspace, tmp_path):
    """In a saved project, whose results go to `site/works_results`."""
    (tmp_path / "site").mkdir()
    QgsProject.instance().write(str(tmp_path / "site" / "works.qgs"))
    panel = SitePanel(qgis_iface, workspace)
    yield panel
    panel.shut_down()
    sip.delete(panel)


def pick(box, index):
    box.setCurrentIndex(index)
    box.activated.emit(index)


def type_in(edit, text):
    edit.setText(text)
    edit.textEdited.emit(text)


def said(warnings):
    return " ".join(notice.label.text() for notice in warnings.notices)
