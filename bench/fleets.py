"""Fleets of any size, made from the built-in systems by seeded changes."""
import copy
import random

from harness import Json, load_case

VALVE_POINT_CASES = ["sinha-40-10500", "sinha-13-2520", "chiang-10-2700-valve", "walters-3-850",
                     "korea-140-full", "ieee30-6-283"]


def repeated(case: str, units: int, spread: float, seed: int = 1, shapes: bool = True) -> Json:
    """Copies of a system's units with each cost coefficient changed by up to `spread`.

    With `shapes`, the limits and the valve points' spacing change too.
    """
    source, dice = load_case(case), random.Random(seed)

    def vary(message: Json, *fields: str) -> None:
        for field in fields:
            if field in message:
                message[field] *= 1 + dice.uniform(-spread, spread)

    fleet = []
    for index in range(units):
        unit = copy.deepcopy(source["units"][index % len(source["units"])])
        unit["name"] = f"G{index + 1}"
        valve = unit["polynomial"].get("valve_point", {})
        vary(unit["polynomial"], "constant", "linear", "quadratic")
        vary(valve, "amplitude")
        if shapes:
            vary(valve, "frequency")
            vary(unit, "min_mw", "max_mw")
            unit["max_mw"] = max(unit["max_mw"], unit["min_mw"])
        fleet.append(unit)
    low, high = output_range(source)
    problem = {"name": f"{case} to {units} units", "units": fleet}
    return at_loading(problem, (source["demand"]["mw"][0] - low) / (high - low))


def output_range(problem: Json) -> tuple[float, float]:
    return (sum(unit.get("min_mw", 0) for unit in problem["units"]),
            sum(unit["max_mw"] for unit in problem["units"]))


def at_loading(problem: Json, loading: float) -> Json:
    """The problem with its demand this share of the way from least to greatest output."""
    low, high = output_range(problem)
    return problem | {"demand": {"mw": [low + loading * (high - low)]}}


def with_dense_losses(problem: Json, share: float = 0.02, seed: int = 1) -> Json:
    """Adds a full, positive definite B that loses about `share` of the demand."""
    dice = random.Random(seed)
    places = [dice.random() for _ in problem["units"]]
    scale = share / problem["demand"]["mw"][0] / 0.3
    rows = [{"row": [scale * 0.001 ** abs(a - b) for b in places]} for a in places]
    return problem | {"losses": {"b": rows, "base_mva": 1}}
