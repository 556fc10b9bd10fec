#!/usr/bin/python3
"""Storage and reserves: two real systems beside HiGHS, and growth up to a year of hours."""
import json
import random
from collections.abc import Iterator

import hard_cases
import harness
from harness import Json
from race import MERIT_COLUMNS, PEER_COLUMNS, Race, merit_cells

SYSTEMS = harness.SHARED / "cases" / "systems"
UNITS, STORES, SECONDS = 100, 10, 120


def fleet_with_storage(periods: int) -> Json:
    draw = random.Random(4).uniform
    stores = []
    for index in range(STORES):
        mw, hours, efficiency = draw(50, 300), draw(2, 10), draw(0.88, 0.96)
        stores.append({"name": f"S{index + 1}", "max_charge_mw": mw, "max_discharge_mw": mw,
                       "max_mwh": mw * hours, "initial_mwh": mw * hours / 2,
                       "final_mwh": mw * hours / 2, "charge_efficiency": efficiency,
                       "discharge_efficiency": efficiency})
    return hard_cases.fleet(UNITS, periods) | {"storage": stores}


def growth_rows(race: Race) -> Iterator[list[str]]:
    before = None
    for periods in (876, 8_760):
        result = race.alone(f"{periods} hours", fleet_with_storage(periods))
        growth = harness.ratio(result["cold_seconds"] / before) if before else ""
        before = result["cold_seconds"]
        yield [f"{periods:,}", *merit_cells(result), growth]


def systems() -> None:
    if not SYSTEMS.is_dir():
        print(f"Skipped the real systems: there is no {SYSTEMS}.\n")
        return
    race, known = Race(30, 30), json.loads((SYSTEMS / "expected.json").read_text())
    harness.print_section(
        "Real systems with storage and reserves", race.method(),
        ["Case", *MERIT_COLUMNS, *PEER_COLUMNS],
        (race.beside_highs(name, json.loads((SYSTEMS / f"{name}.json").read_text()),
                           known[name]["optimum"])
         for name in ("scigrid-de", "rts-gmlc-07-15-planned")))
    race.finish()


def year() -> None:
    race = Race(SECONDS)
    harness.print_section(
        "A year with storage",
        f"{UNITS} units with ramps and {STORES} stores, on one thread within {SECONDS} s. Memory "
        "is that of the whole process, with its JSON in and out.",
        ["Hours", *MERIT_COLUMNS, "Growth, cold"], growth_rows(race))
    race.finish()


if __name__ == "__main__":
    harness.run_parts(__doc__, {"systems": systems, "year": year})
