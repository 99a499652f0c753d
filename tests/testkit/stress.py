"""Panel runs whose layers change under them. A script, since it fails by crashing."""

import importlib.util
import sys
import time
from pathlib import Path

from qgis.core import QgsApplication, QgsProject

ROUNDS = 12


def main(folder):
    import mscale
    from mscale.ui.panel.runner import Runner, end_all_runs
    from testkit.files import GIVEN, grid

    plugin, project, runner = mscale.classFactory(None), QgsProject.instance(), Runner()
    plugin.initProcessing()
    heard = []
    runner.failed.connect(heard.append)

    def start(size):
        layer = project.addMapLayer(grid())
        given = {
            "INPUT": layer.id(),
            **GIVEN,
            "CELL_SIZE": size,
            "ESTIMATE": f"{folder}/{size}.tif",
        }
        runner.run(
            "mscale:ordinarykriging",
            given,
            lambda outcome: heard.append(any("the 30 samples" in n for n in outcome.notes)),
            in_history=False,
        )
        QgsApplication.processEvents()
        return layer

    for number in range(ROUNDS):
        layer = start(40)
        for change in range(5 * number):
            layer.setSubsetString(f"v > {12 + change % 9}")
            layer.featureCount()
            time.sleep(0.0005)
        project.clear() if number % 2 else project.removeMapLayer(layer.id())
        while runner.is_busy:
            QgsApplication.processEvents()
            time.sleep(0.002)
    assert heard == [True] * ROUNDS, heard

    start(0.1)
    end_all_runs()
    assert not runner.is_busy and [each.name for each in Path(folder).iterdir()] == ["40.tif"]
    plugin.unload()


if __name__ == "__main__":
    root = Path(__file__).parents[2]
    sys.path[0] = str(root / "tests")
    spec = importlib.util.spec_from_file_location("mscale", root / "__init__.py")
    sys.modules["mscale"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["mscale"])
    from testkit.teardown import release_qgis_objects

    application = QgsApplication([], False)
    application.initQgis()
    main(sys.argv[1])
    release_qgis_objects()
    application.exitQgis()
