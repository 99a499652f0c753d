"""M-Scale Geostatistics. Nothing is imported here, so `mscale.core` works without QGIS."""


def classFactory(iface: object) -> object:
    """Entry point that QGIS calls."""
    from .plugin import MScalePlugin

    return MScalePlugin(iface)
