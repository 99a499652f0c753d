"""Races mscale.core against its peers. Run it with `make bench`.

Words after the command choose jobs, families and peers: `make bench ARGS="global spherical gstat"`.
With the word `thorough`, every peer finishes every row, and long runs are repeated too.
The variable `SATELLITE` names the file of the satellite data.
"""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path

from given_model import FAMILIES, JOBS, print_table
from measure import hardware
from race import COMMANDS, ROUNDS, Race
from whole_jobs import SATELLITE_FORM, print_assessments, print_satellite, read_satellite

ALL_JOBS = (*JOBS, "assess", "satellite")


def main(words: list[str], satellite_file: str) -> None:
    def chosen(names: tuple[str, ...]) -> list[str]:
        return [name for name in names if name in words] or list(names)

    known = (*ALL_JOBS, *FAMILIES, *COMMANDS, "thorough")
    if not set(words) <= set(known):
        raise SystemExit(f"Choose among: {', '.join(known)}.")
    jobs, programs = chosen(ALL_JOBS), chosen(tuple(COMMANDS))
    # A wrong file is refused now, and not after the other rows.
    has_satellite = "satellite" in jobs and satellite_file
    satellite = read_satellite(Path(satellite_file)) if has_satellite else None
    print(
        f"{hardware()}. The median time, the process's peak memory, and the range of the ratio "
        f"over {ROUNDS} rounds. M-Scale races global kriging."
    )
    with tempfile.TemporaryDirectory() as folder:
        race = Race(Path(folder), "thorough" in words)
        if steps := [JOBS[name] for name in jobs if name in JOBS]:
            print_table(race, steps, chosen(FAMILIES), programs)
        if "assess" in jobs:
            print_assessments(race, "gstat" in programs)
        if satellite:
            print_satellite(race, *satellite, "gpboost" in programs)
        elif "satellite" in jobs:
            print(f"\nThe satellite data are skipped. Set SATELLITE to {SATELLITE_FORM}.")
    if race.faults:
        raise SystemExit("\n".join(race.faults))


if __name__ == "__main__":
    main(sys.argv[1:], os.environ.get("SATELLITE", ""))
