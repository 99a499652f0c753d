"""Says what is installed: the plugin's version, and which libraries are missing or broken."""

from __future__ import annotations

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

FOR_MAPS = ("numpy", "scipy")
FOR_PLOTS = ("matplotlib",)
FOR_REPORTS = (*FOR_PLOTS, "jinja2")

#: What each library needs to be of use. Its compiled parts load only with these modules.
_PARTS = {
    "numpy": ("numpy", "numpy.linalg", "numpy.random"),
    "scipy": (
        *("scipy", "scipy.linalg", "scipy.special", "scipy.sparse.csgraph", "scipy.spatial"),
        *("scipy.optimize", "scipy.fft", "scipy.ndimage", "scipy.stats"),
    ),
    "matplotlib": (
        *("PIL.Image", "matplotlib", "matplotlib.figure", "matplotlib.backends.backend_agg"),
    ),
}
#: The names for pip and for Debian, where they are not the module's.
_PACKAGES = {"PIL": ("Pillow", "python3-pil")}


def plugin_version() -> str:
    metadata = (Path(__file__).parents[2] / "metadata.txt").read_text(encoding="utf-8")
    return metadata.partition("\nversion=")[2].split()[0]


def advice_on_missing(modules: tuple[str, ...]) -> str:
    """What to install or reinstall, or an empty text if all of them work. It imports them."""
    if advice := advice_on_absent(modules):
        return advice
    for part in (part for name in modules for part in _PARTS.get(name, (name,))):
        try:
            import_module(part)
        # A binary mismatch may raise anything: ValueError, AttributeError, SystemError.
        except Exception as error:
            return _advice_on_broken(part.partition(".")[0], error)
    return ""


def advice_on_absent(modules: tuple[str, ...]) -> str:
    """What to install. It imports nothing, so it is safe while QGIS starts."""
    missing = [name for name in modules if not _is_installed(name)]
    if not missing:
        return ""
    names = " ".join(missing)
    return (
        f"M-Scale Geostatistics needs {' and '.join(missing)}, which this QGIS lacks. Install as "
        "follows, then restart QGIS. Debian or Ubuntu: sudo apt install "
        f"{' '.join('python3-' + name for name in missing)}. Windows, in the OSGeo4W Shell: "
        f"python -m pip install {names}. macOS: install the current QGIS from qgis.org, as some "
        "earlier bundles lack libraries. Flatpak: flatpak run --command=pip3 org.qgis.qgis "
        f"install --user {names}"
    )


def _advice_on_broken(module: str, error: Exception) -> str:
    name, debian = _PACKAGES.get(module, (module, f"python3-{module}"))
    cause = " ".join(str(error).split())[:200]
    return (
        f"M-Scale Geostatistics needs {name}, which this QGIS cannot load ({cause}). Reinstall it "
        "as follows, then restart QGIS. Debian or Ubuntu: sudo apt install --reinstall "
        f"{debian}. Windows: run the OSGeo4W Setup and reinstall it there. macOS: reinstall QGIS. "
        "Flatpak: flatpak run --command=pip3 org.qgis.qgis install --user --force-reinstall "
        f"{name}. A copy of it or of numpy that pip added may hide QGIS's own: remove that with "
        "python -m pip uninstall."
    )


def _is_installed(name: str) -> bool:
    try:
        return find_spec(name) is not None
    except (ImportError, ValueError):
        return False
