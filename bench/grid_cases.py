"""The public grids in ../shared/grids, and the problems that the benchmarks make from them."""
import json
import math
import subprocess
from pathlib import Path

import harness
from harness import Json

GRIDS = harness.SHARED / "grids"
N_MINUS_1 = ("--n-1", "--no-angle-limits", "--overload-price", "1000")


def path_of(name: str) -> Path:
    return next(path for path in GRIDS.rglob("*.m") if path.stem in (name, f"pglib_opf_{name}"))


def load(name: str, *flags: str, merit: Path = harness.MERIT) -> Json:
    """A grid by its name without `pglib_opf_`, as `merit convert` reads it with these flags."""
    run = subprocess.run([str(merit), "convert", str(path_of(name)), *flags], capture_output=True,
                         text=True)
    if run.returncode:
        raise SystemExit(f"{name}: {run.stderr}")
    problem: Json = json.loads(run.stdout)
    return problem


def over_periods(grid: Json, load_shares: list[float], minutes: float, ramp_share: float) -> Json:
    """The grid at these shares of its load, with ramps of this share of capacity an hour."""
    def with_ramps(unit: Json) -> Json:
        ramp = ramp_share * abs(unit.get("max_mw", 0))
        return unit | {"ramp_up_mw_per_hour": ramp, "ramp_down_mw_per_hour": ramp}

    mw = [share * grid["demand"]["mw"][0] for share in load_shares]
    return grid | {"units": [with_ramps(unit) for unit in grid["units"]],
                   "demand": {"mw": mw, "period_minutes": minutes}}


def day(grid: Json) -> Json:
    """24 hours between 70% and 100% of the load, with ramps of 20% of capacity an hour."""
    shares = [0.85 - 0.15 * math.cos(math.pi * hour / 12) for hour in range(24)]
    return over_periods(grid, shares, 60, 0.2)


def look_ahead(grid: Json) -> Json:
    """12 periods of five minutes, rising from 94% of the load, with ramps of 60% an hour."""
    return over_periods(grid, [0.94 + 0.005 * period for period in range(12)], 5, 0.6)
