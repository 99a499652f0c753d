"""One single-threaded Dask worker against two, on loopback. Run it with `make bench-cluster`.

`ARGS` is the number of cells along a side of the map.
"""

from __future__ import annotations

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from in_qgis import run_in_qgis
from markdown_table import header, row
from measure import hardware, walker_lake

SAMPLES, NEIGHBOURS, SIDE = 20_000, 50, 260
CELLS = int(sys.argv[1]) if sys.argv[1:] else 1536
MODEL = "nugget(22000) + exponential(sill=70000, range=35)"


def main(run: Any) -> None:
    from testkit.cluster import Cluster
    from testkit.processing import sampled

    rows = walker_lake(SAMPLES)
    job = {**sampled(rows[:, :2], rows[:, 2]), "MODEL_TEXT": MODEL, "NEIGHBOURS": NEIGHBOURS}
    job["EXTENT"] = f"0.5,{SIDE + 0.5},0.5,{SIDE + 0.5}"
    print(
        f"{hardware()}. Kriging, {NEIGHBOURS} nearest of {SAMPLES:,}, {CELLS:,} x {CELLS:,} cells."
    )
    header("Workers", "Whole run", "Against one", "The client's CPU time")
    times, maps = [], []
    with tempfile.TemporaryDirectory() as scratch:
        cluster = Cluster(Path(scratch))
        try:
            job["SCHEDULER"] = cluster.address
            for workers in (1, 2):
                cluster.add_worker()
                # Imports, here and in the new worker, are no part of the job.
                cluster.client.run(lambda: bool(__import__("mscale.core.mapping")))
                run("ordinarykriging", "ESTIMATE", **job, CELL_SIZE=SIDE)
                start, own = time.perf_counter(), time.process_time()
                found = run(
                    "ordinarykriging", "ESTIMATE", "VARIANCE", **job, CELL_SIZE=SIDE / CELLS
                )
                times.append(time.perf_counter() - start)
                own = time.process_time() - own
                row(
                    str(workers),
                    f"{times[-1]:.1f} s",
                    f"{times[-1] / times[0]:.2f}",
                    f"{own:.1f} s",
                )
                maps.append(found.raster("ESTIMATE").bands)
        finally:
            cluster.close()
    np.testing.assert_array_equal(*maps)


if __name__ == "__main__":
    run_in_qgis(main)
