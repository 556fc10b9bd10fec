#!/usr/bin/python3
"""DC dispatch of large grids, intact and under N-1, beside HiGHS; then horizons and congestion."""
import json
from collections.abc import Iterator

import grid_cases
import hard_cases
import harness
from race import MERIT_COLUMNS, PEER_COLUMNS, TIMING, Race, merit_cells

MERIT_SECONDS, PEER_SECONDS = 30, 15
LARGE_GRIDS = ["case1354_pegase", "case1803_snem", "case2000_goc", "case_ACTIVSg2000", "case2383wp",
               "case2853_sdet__api", "case2869_pegase"]
SECURED_GRIDS = ["case1354_pegase", "case2383wp", "case2869_pegase"]
CASE8387_OPTIMUM = 2_502_807.51


def intact_rows(race: Race) -> Iterator[list[str]]:
    known = json.loads((grid_cases.GRIDS / "expected.json").read_text())
    for name in LARGE_GRIDS:
        optima = known.get(str(grid_cases.path_of(name).relative_to(grid_cases.GRIDS)), {})
        yield race.beside_highs(name, grid_cases.load(name), optima.get("matpower"))
    largest = grid_cases.load("case8387_pegase", "--dc-model", "powermodels")
    yield race.beside_highs("case8387_pegase", largest, CASE8387_OPTIMUM)


def secured_rows(race: Race) -> Iterator[list[str]]:
    known = json.loads((harness.SHARED / "cases" / "systems" / "expected.json").read_text())
    for name in SECURED_GRIDS:
        yield race.beside_highs(name, grid_cases.load(name, *grid_cases.N_MINUS_1),
                                known[f"{name} under N-1"]["optimum"])


def hard_rows(race: Race) -> Iterator[list[str]]:
    problems = {
        "`case2869_pegase`, 24 hours": grid_cases.day(grid_cases.load("case2869_pegase")),
        "`case2869_pegase` under N-1, 12 periods of five minutes":
            grid_cases.look_ahead(grid_cases.load("case2869_pegase", *grid_cases.N_MINUS_1)),
        **{f"`{name}`": hard_cases.CASES[name]() for name in ("congested-900", "congested-10000")}}
    for label, problem in problems.items():
        yield [label, *merit_cells(race.alone(label, problem))]


def intact() -> None:
    race = Race(MERIT_SECONDS, PEER_SECONDS)
    harness.print_section(
        "Grids above 1,000 buses",
        f"{race.method()} `case8387_pegase` is read with `--dc-model powermodels`.",
        ["Case", *MERIT_COLUMNS, *PEER_COLUMNS], intact_rows(race))
    race.finish()


def secured() -> None:
    race = Race(MERIT_SECONDS, PEER_SECONDS)
    harness.print_section(
        "Grids under N-1",
        f"Each is read with `{' '.join(grid_cases.N_MINUS_1)}`. {race.method()} Only Merit's time "
        "includes screening the outages.",
        ["Case", *MERIT_COLUMNS, *PEER_COLUMNS], secured_rows(race))
    race.finish()


def hard() -> None:
    race = Race(MERIT_SECONDS)
    harness.print_section(
        "Grids over time, and heavy congestion",
        "Over the day, load runs between 70% and 100% and ramps are 20% of capacity an hour. Under "
        "N-1, load rises from 94% by 0.5% a period and ramps are 60%. The congested lattices are "
        f"from `hard_cases.py`. {TIMING}",
        ["Case", *MERIT_COLUMNS], hard_rows(race))
    race.finish()


if __name__ == "__main__":
    if grid_cases.GRIDS.is_dir():
        harness.run_parts(__doc__, {"grids": intact, "n-1": secured, "hard": hard})
    else:
        print(f"Skipped secure dispatch: there is no {grid_cases.GRIDS}.\n")
