"""The plugin's menu and toolbar. Dialogs, and the libraries that they need, load on first use."""

from __future__ import annotations

from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Callable

from qgis.core import QgsApplication
from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTranslator
from qgis.PyQt.QtGui import QIcon

from ..algorithms.framework.algorithm import plugin_icon
from ..algorithms.framework.dependencies import FOR_MAPS, advice_on_missing
from .text import tr

if TYPE_CHECKING:
    from qgis.PyQt.QtWidgets import QAction

    from .dialog import Dialog
    from .panel.dock import SitePanel
    from .workspace import Workspace

_ICONS = Path(__file__).parent / "icons"
_TRANSLATIONS = Path(__file__).parent / "i18n"
_TITLE = "M-Scale Geostatistics"


class Menu:
    def __init__(self, iface: QgisInterface) -> None:
        self._iface = iface
        self._translator = QTranslator()
        if self._translator.load(f"mscale_{QgsApplication.locale()}", str(_TRANSLATIONS)):
            QgsApplication.installTranslator(self._translator)
        self.workspace: Workspace | None = None
        self.panel: SitePanel | None = None
        self.dialogs: dict[str, Dialog] = {}
        self.menu = iface.pluginMenu().addMenu(plugin_icon(), f"&{_TITLE}")
        self.toolbar = iface.addToolBar(_TITLE)
        self.toolbar.setObjectName("mscale_toolbar")
        self.actions: dict[str, QAction] = {}
        self._add("panel", tr("&Site Assessment Panel"), plugin_icon(), self.show_panel)
        table = QgsApplication.getThemeIcon("mActionAddDelimitedTextLayer.svg")
        self._add("import", tr("&Import Samples…"), table, lambda: self.show_panel().start_import())
        gear = QgsApplication.getThemeIcon("processingAlgorithm.svg")
        self._add("assess", tr("&Assess a Site…"), gear, self._assess)
        for name, text in (
            ("variogram", tr("&Variogram…")),
            ("anisotropy", tr("A&nisotropy…")),
            ("plates", tr("&Rings and Plates…")),
        ):
            self._add(name, text, QIcon(str(_ICONS / f"{name}.svg")), partial(self.show, name))
        self.toolbar.addActions(list(self.actions.values()))
        self.menu.addSeparator()
        self._add("sample", tr("Load the &Meuse Sample"), QIcon(), self._load_sample)

    def show(self, name: str) -> Dialog:
        """Show the dialog in `ui/<name>/dialog.py`."""
        if name not in self.dialogs:
            kind = getattr(import_module(f".{name}.dialog", __package__), f"{name.title()}Dialog")
            self.dialogs[name] = kind(self._iface, self.shared_workspace())
        self.shared_workspace().offer(self._iface.activeLayer())
        self.dialogs[name].show()
        self.dialogs[name].raise_()
        self.dialogs[name].activateWindow()
        return self.dialogs[name]

    def show_panel(self) -> SitePanel:
        if self.panel is None:
            from .panel.dock import SitePanel

            self.panel = SitePanel(self._iface, self.shared_workspace())
            self.panel.dialog_requested.connect(lambda name: self._guarded(lambda: self.show(name)))
            self.panel.dock_in(self._iface.mainWindow())
        self.shared_workspace().offer(self._iface.activeLayer())
        self.panel.setUserVisible(True)
        return self.panel

    def shared_workspace(self) -> Workspace:
        if self.workspace is None:
            from .workspace import Workspace

            self.workspace = Workspace()
        return self.workspace

    def unload(self) -> None:
        if self.panel is not None:
            self.panel.shut_down()
            self._iface.mainWindow().removeDockWidget(self.panel)
            sip.delete(self.panel)
            self.panel = None
        if self.workspace is not None:
            from .launch import close_algorithms

            close_algorithms()
            for dialog in self.dialogs.values():
                dialog.close()
            self.workspace.shut_down()
        self._iface.pluginMenu().removeAction(self.menu.menuAction())
        for widget in (*self.dialogs.values(), self.toolbar, self.menu):
            sip.delete(widget)
        self.dialogs, self.workspace = {}, None
        QgsApplication.removeTranslator(self._translator)

    def _add(self, name: str, text: str, icon: QIcon, action: Callable[[], object]) -> None:
        self.actions[name] = self.menu.addAction(icon, text)
        self.actions[name].triggered.connect(lambda: self._guarded(action))

    def _guarded(self, action: Callable[[], object]) -> None:
        problem = advice_on_missing(FOR_MAPS)
        if not problem:
            from ..core import MScaleError

            try:
                action()
            except MScaleError as error:
                problem = str(error)
        if problem:
            self._iface.messageBar().pushCritical(_TITLE, problem)

    def _assess(self) -> None:
        from .launch import open_algorithm

        open_algorithm("assess", {})

    def _load_sample(self) -> None:
        from .sample import load_sample

        load_sample(self._iface, self.shared_workspace())
        self.show_panel().go_to(0)
