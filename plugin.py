"""Registers the Processing provider, the menu and the toolbar with QGIS."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsApplication

from .algorithms.provider import Provider

if TYPE_CHECKING:
    from qgis.gui import QgisInterface

    from .ui.layout_offer import LayoutOffer
    from .ui.menu import Menu
    from .ui.processing_dialogs import ProcessingDialogs


class MScalePlugin:
    def __init__(self, iface: QgisInterface) -> None:
        self.iface = iface
        self.provider: Provider | None = None
        self.menu: Menu | None = None
        self.dialogs: ProcessingDialogs | None = None
        self.layout_offer: LayoutOffer | None = None

    def initProcessing(self) -> None:
        """The only hook that qgis_process calls."""
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        from .ui.layout_offer import LayoutOffer
        from .ui.menu import Menu
        from .ui.processing_dialogs import ProcessingDialogs

        self.initProcessing()
        self.menu = Menu(self.iface)
        self.dialogs = ProcessingDialogs(self.iface)
        self.layout_offer = LayoutOffer(self.iface, self.provider)

    def unload(self) -> None:
        if self.dialogs is not None:
            self.dialogs.shut_down()
            self.dialogs = None
        if self.layout_offer is not None:
            self.layout_offer.shut_down()
            self.layout_offer = None
        if self.menu is not None:
            self.menu.unload()
            self.menu = None
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
