#!/usr/bin/python3
"""Recompute a result's cost and constraints under the whole API, networks included.

usage: check_schedule.py PROBLEM.json RESULT.json

Shares no code with Merit. Needs NumPy and SciPy. Exits 1 on any fault.
Not covered: `real_time`, and how much a bus may spill.
"""

import json
import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph, linalg

from check_dispatch import Json, hourly_cost, limits, loss_mw

Array = NDArray[Any]

INF = math.inf
TOLERANCE_MW = 2e-6  # Merit's 1e-6, and room for this script's own rounding.


def at(values: Any, t: int, default: Any = 0.0) -> Any:
    """A by-period list's value in period t."""
    return default if not values else values[t if len(values) > 1 else 0]


def hours(problem: Json) -> float:
    return (problem.get("demand", {}).get("period_minutes") or 60) / 60


def period_count(problem: Json) -> int:
    buses = problem.get("network", {}).get("buses", [])
    return len(problem.get("demand", {}).get("mw", [])) or max(
        len(b.get("load_mw", [])) for b in buses
    )


def bus_loads(problem: Json, t: int) -> Any:
    demand = problem.get("demand", {}).get("mw")
    if "network" not in problem:
        return np.array([float(demand[t])])
    buses = problem["network"]["buses"]
    loads = np.array([at(b.get("load_mw"), t) for b in buses], float)
    shares = np.array([b.get("load_share", 0) for b in buses], float)
    return (
        loads + (demand[t] - loads.sum()) * shares / shares.sum()
        if demand and shares.any()
        else loads
    )


def bus_index(problem: Json) -> dict[Any, int]:
    """Maps a bus's name to its position; without a network, None maps to the one bus."""
    return (
        {b["name"]: k for k, b in enumerate(problem["network"]["buses"])}
        if "network" in problem
        else {None: 0}
    )


def curve(unit: Json, t: int) -> Any:
    """The unit as the cost functions want it, with period t's cost."""
    if not unit.get("period_costs"):
        return unit
    return {"min_mw": unit.get("min_mw", 0), "max_mw": unit.get("max_mw", 0)} | unit[
        "period_costs"
    ][t]


def added_price(problem: Json, unit: Json, t: int) -> Any:
    prices = {p["name"]: p.get("price", 0) for p in problem.get("pollutants", [])}
    return at(unit.get("added_price"), t) + sum(
        prices.get(e["pollutant"], 0) * e.get("tonnes_per_mwh", 0)
        for e in unit.get("emissions", [])
    )


def initially_online(unit: Json) -> bool:
    return unit.get("initially_online", "commitment" not in unit or bool(unit.get("initial_mw")))


def start_category(commitment: Json, hours_off: float) -> int:
    return max(
        [0]
        + [
            k
            for k, s in enumerate(commitment["start_costs"])
            if s.get("after_hours_off", 0) <= hours_off + 1e-9
        ]
    )


def offers(problem: Json, product: Json) -> dict[int, Json]:
    """{position among units and storage: offer}"""
    names = {r["name"]: k for k, r in enumerate(problem["units"] + problem.get("storage", []))}
    return (
        {names[o["resource"]]: o for o in product["offers"]}
        if product.get("offers")
        else dict.fromkeys(range(len(problem["units"])), {})
    )


def is_down(product: Json) -> bool:
    return product.get("direction") == "DIRECTION_DOWN"


def shortage_steps(problem: Json, product: Json) -> list[Json]:
    fallback = problem.get("shortage_prices", {}).get("missing_reserve")
    return product.get("shortage_steps") or ([] if fallback is None else [{"price": fallback}])


def ratings(problem: Json, t: int) -> tuple[Array, Array, Array]:
    """Each branch's limit, emergency limit and overload price, infinite where there is none."""
    branches, price = (
        problem["network"].get("branches", []),
        problem.get("shortage_prices", {}).get("overload", INF),
    )
    normal = np.array(
        [at(b.get("limit_by_period_mw"), t, b.get("limit_mw", INF)) for b in branches], float
    )
    emergency = np.array([b.get("emergency_limit_mw", n) for b, n in zip(branches, normal)], float)
    return normal, emergency, np.array([b.get("overload_price", price) for b in branches], float)


class Grid:
    """One topology's DC power flow. Flows are unknowns too, so that a reactance may be 0."""

    def __init__(self, problem: Json, online: tuple[bool, ...]) -> None:
        network, index = problem["network"], bus_index(problem)
        branches, base = network.get("branches", []), network.get("base_mva") or 100
        self.live, self.base = np.array(online, bool), base
        self.ends = np.array(
            [[index[b["from_bus"]], index[b["to_bus"]]] for b in branches], int
        ).reshape(-1, 2)
        self.reactance = np.array([b.get("reactance_pu", 0) for b in branches], float)
        self.shift = np.array(
            [base * math.radians(b.get("phase_shift_degrees", 0)) for b in branches], float
        )
        self.buses, m = len(index), len(branches)
        self.island = self.islands(self.live)
        self.free = np.ones(self.buses, bool)
        self.free[np.unique(self.island, return_index=True)[1]] = False
        signs = np.outer(self.live, [1.0, -1.0]).ravel()
        self.incidence = sparse.csc_matrix(
            (signs, (np.repeat(np.arange(m), 2), self.ends.ravel())), shape=(m, self.buses)
        )
        a = self.incidence[:, self.free]
        if self.free.any():
            self.lu = linalg.splu(
                sparse.bmat(
                    [[sparse.diags(np.where(self.live, -self.reactance, 1)), a], [a.T, None]], "csc"
                )
            )
        names = {b.get("name", f"#{k + 1}"): k for k, b in enumerate(branches)}
        listed = [[names[n] for n in c["branches"]] for c in network.get("contingencies", [])]
        listed += [[k] for k in range(m)] if network.get("all_branch_outages") else []
        listed = [[k for k in out if self.live[k]] for out in listed]
        # (branches out, what each MW that they carried adds to every branch)
        self.outages = [
            (out, self.outage_factors(out)) for out in listed if out and not self.splits(out)
        ]

    def islands(self, live: Array) -> Any:
        graph = sparse.coo_matrix(
            (np.ones(live.sum()), tuple(self.ends[live].T)), shape=(self.buses, self.buses)
        )
        return csgraph.connected_components(graph, directed=False)[1]

    def splits(self, out: list[int]) -> Any:
        live = self.live.copy()
        live[out] = False
        return self.islands(live).max() > self.island.max()

    def flows(self, injection: Array, shifted: bool = True) -> Any:
        if not self.free.any():
            return np.zeros(len(self.live))
        return self.lu.solve(
            np.concatenate([self.shift * self.live * shifted, injection[self.free]])
        )[: len(self.live)]

    def outage_factors(self, out: list[int]) -> Any:
        moved = np.column_stack(
            [self.flows(np.bincount(self.ends[k], [1, -1], self.buses), False) for k in out]
        )
        factors = moved @ np.linalg.inv(np.eye(len(out)) - moved[out])
        factors[out] = -np.eye(len(out))
        return factors


def grid_of(problem: Json, t: int, known: dict[tuple[bool, ...], Grid]) -> Grid:
    online = tuple(
        bool(at(b.get("online"), t, True)) for b in problem["network"].get("branches", [])
    )
    if online not in known:
        known[online] = Grid(problem, online)
    return known[online]


def horizon_constraints(problem: Json) -> Any:
    """The user's constraints, and each pollutant's cap as one more."""
    caps = [
        {
            "name": p["name"],
            "over_horizon": True,
            "max": [p["max_tonnes"]],
            "terms": [
                {"unit": u["name"], "weight": e.get("tonnes_per_mwh", 0)}
                for u in problem["units"]
                for e in u.get("emissions", [])
                if e["pollutant"] == p["name"]
            ],
        }
        for p in problem.get("pollutants", [])
        if "max_tonnes" in p
    ]
    return problem.get("constraints", []) + caps


def term_position(problem: Json, term: Json) -> tuple[str, int]:
    """(kind, position) of what a constraint's term weighs."""
    network = problem.get("network", {})
    pools = {
        "unit": problem["units"],
        "storage": problem.get("storage"),
        "branch": network.get("branches"),
        "link": network.get("links"),
    }
    kind = next(k for k in pools if k in term)
    return kind, [item.get("name") for item in pools[kind]].index(term[kind])


class Audit:
    def __init__(self, problem: Json, periods: list[Json]) -> None:
        self.problem, self.periods, self.h = problem, periods, hours(problem)
        self.products, self.cost = problem.get("reserves", []), 0.0
        self.faults: list[str] = []
        self.flows: list[Array] = []
        self.grids: dict[tuple[bool, ...], Grid] = {}
        if len(periods) != period_count(problem):
            raise ValueError("the schedule does not have the problem's periods")
        for i, unit in enumerate(problem["units"]):
            self.unit(i, unit)
        for k, store in enumerate(problem.get("storage", [])):
            self.storage(k, store)
        for t in range(len(periods)):
            self.balance(t)
            self.reserves(t)
        for constraint in horizon_constraints(problem):
            self.constraint(constraint)

    def limit(self, excess: float, what: str, price: float = INF) -> None:
        """An excess is a fault, or with a price a cost."""
        if price < INF:
            self.cost += price * max(excess, 0)
        elif not excess <= TOLERANCE_MW:
            self.faults.append(f"{what} off by {excess:.6g}")

    def awarded(
        self, t: int, resource: int, down: bool, weight: Callable[[Json], Any] = lambda product: 1
    ) -> Any:
        return sum(
            weight(p) * self.periods[t]["reserves"][k]["award_mw"][resource]
            for k, p in enumerate(self.products)
            if is_down(p) == down
        )

    def unit(self, i: int, unit: Json) -> None:
        commitment, h = unit.get("commitment"), self.h
        on = [
            p["online"][i] if commitment is not None else bool(limits(unit, t))
            for t, p in enumerate(self.periods)
        ]
        was_on, before = initially_online(unit), unit.get("initial_mw")
        held, carried_in = (commitment or {}).get("hours_in_initial_state", INF), True
        rise, fall = unit.get("ramp_up_mw_per_hour", INF), unit.get("ramp_down_mw_per_hour", INF)
        for t, period in enumerate(self.periods):
            mw, window, where = (
                period["output_mw"][i],
                limits(unit, t),
                f"period {t + 1}, {unit.get('name')}:",
            )
            up, down = self.awarded(t, i, False), self.awarded(t, i, True)
            if commitment is not None:
                if (
                    on[t]
                    and not window
                    or not on[t]
                    and window
                    and at(commitment.get("must_run"), t, False)
                ):
                    self.faults.append(f"{where} against its availability or must_run")
                if on[t] != was_on:
                    if held < commitment.get(
                        "min_up_hours" if was_on else "min_down_hours", 0
                    ) - 1e-9 and (window or not carried_in):
                        self.faults.append(f"{where} minimum up or down time")
                    if was_on:
                        self.cost += commitment.get("stop_cost", 0)
                    elif commitment.get("start_costs"):
                        self.cost += commitment["start_costs"][
                            start_category(commitment, held)
                        ].get("cost", 0)
                    held, carried_in = 0, False
                held += h
            if on[t] and window:
                self.cost += h * (
                    hourly_cost(curve(unit, t), mw) + added_price(self.problem, unit, t) * mw
                )
                self.limit(max(window[0] - mw + down, mw + up - window[1]), f"{where} limit")
                for zone in unit.get("prohibited_zones", []):
                    self.limit(
                        min(mw - zone.get("from_mw", 0), zone["to_mw"] - mw), f"{where} zone"
                    )
                top, bottom = (
                    mw + s * self.awarded(t, i, s < 0, lambda p: p.get("shares_ramp", False))
                    for s in (1, -1)
                )
                if not was_on:
                    self.limit(top - unit.get("startup_limit_mw", INF), f"{where} start-up limit")
                elif before is not None:
                    self.limit(
                        max(top - before - h * rise, before - bottom - h * fall), f"{where} ramp"
                    )
                if t + 1 < len(on) and not on[t + 1]:
                    self.limit(top - unit.get("shutdown_limit_mw", INF), f"{where} shut-down limit")
                for product in (p for p in self.products if "response_minutes" in p):
                    minutes = product["response_minutes"]
                    fast = self.awarded(
                        t, i, is_down(product), lambda p: p.get("response_minutes", INF) <= minutes
                    )
                    if (ramp := fall if is_down(product) else rise) < INF:
                        self.limit(fast - ramp * minutes / 60, f"{where} response time")
            else:
                self.limit(abs(mw) + up + down, f"{where} offline")
                if t == 0 and was_on and window and before is not None:
                    self.limit(
                        before - unit.get("shutdown_limit_mw", INF), f"{where} shut-down limit"
                    )
            was_on, before = on[t], mw

    def storage(self, k: int, store: Json) -> None:
        states, h, resource = (
            [p["storage"][k] for p in self.periods],
            self.h,
            len(self.problem["units"]) + k,
        )
        into, out_of = store.get("charge_efficiency", 1), store.get("discharge_efficiency", 1)
        level = store.get("initial_mwh", states[-1].get("energy_mwh", 0))
        for t, state in enumerate(states):
            charge, discharge, spill, end = (
                state.get(f, 0) for f in ("charge_mw", "discharge_mw", "spill_mw", "energy_mwh")
            )
            inflow, where = at(store.get("inflow_mw"), t), f"period {t + 1}, {store['name']}:"
            kept = level * (1 - store.get("self_discharge_per_hour", 0)) ** h
            self.limit(
                abs(kept + h * (into * charge - discharge / out_of + inflow - spill) - end),
                f"{where} level",
            )
            self.limit(abs(min(charge, discharge)), f"{where} charges and discharges")
            self.limit(max(-spill, spill - inflow), f"{where} spill")
            self.limit(
                discharge
                - charge
                + self.awarded(t, resource, False)
                - store.get("max_discharge_mw", 0),
                f"{where} discharge",
            )
            self.limit(
                charge
                - discharge
                + self.awarded(t, resource, True)
                - store.get("max_charge_mw", 0),
                f"{where} charge",
            )
            up, down = (
                self.awarded(t, resource, d, lambda p: p.get("sustain_minutes", 0) / 60)
                for d in (False, True)
            )
            self.limit(
                max(
                    store.get("min_mwh", 0) - end + up / out_of,
                    end + down * into - store.get("max_mwh", 0),
                ),
                f"{where} energy",
            )
            self.cost += h * (
                charge * store.get("charge_price", 0) + discharge * store.get("discharge_price", 0)
            )
            level = end
        self.limit(store.get("final_mwh", -INF) - level, f"{store['name']}: final level")
        self.cost -= store.get("final_value", 0) * level

    def reserves(self, t: int) -> None:
        problem, period = self.problem, self.periods[t]
        if problem.get("demand", {}).get("reserve_mw"):
            held = sum(
                min(window[1] - mw, u.get("max_reserve_mw", INF))
                for i, (u, mw) in enumerate(zip(problem["units"], period["output_mw"]))
                if (window := limits(u, t)) and ("commitment" not in u or period["online"][i])
            )
            self.limit(
                problem["demand"]["reserve_mw"][t] - held,
                f"period {t + 1}: reserve",
                self.h * problem.get("shortage_prices", {}).get("missing_reserve", INF),
            )
        totals = {
            p["name"]: sum(period["reserves"][k]["award_mw"]) for k, p in enumerate(self.products)
        }
        for k, product in enumerate(self.products):
            where, offered = f"period {t + 1}, {product['name']}:", offers(problem, product)
            for resource, mw in enumerate(period["reserves"][k]["award_mw"]):
                offer = offered.get(resource, {"max_mw": 0})
                self.limit(max(-mw, mw - offer.get("max_mw", INF)), f"{where} award")
                self.cost += self.h * mw * offer.get("price", 0)
            missing = at(product.get("required_mw"), t) - sum(
                totals[n] for n in [product["name"], *product.get("also_met_by", [])]
            )
            for step in shortage_steps(problem, product):
                taken = min(max(missing, 0), step.get("mw", INF))
                self.cost, missing = (
                    self.cost + self.h * step.get("price", 0) * taken,
                    missing - taken,
                )
            self.limit(missing, f"{where} requirement")

    def balance(self, t: int) -> None:
        problem, period, where = self.problem, self.periods[t], f"period {t + 1}:"
        index, loads, prices = (
            bus_index(problem),
            bus_loads(problem, t),
            problem.get("shortage_prices", {}),
        )
        network, net = problem.get("network"), -loads
        for unit, mw in zip(problem["units"], period["output_mw"], strict=True):
            net[index[unit.get("bus")]] += mw
        for store, state in zip(problem.get("storage", []), period.get("storage", []), strict=True):
            net[index[store.get("bus")]] += state.get("discharge_mw", 0) - state.get("charge_mw", 0)
        if not network:
            surplus = net[0] - loss_mw(problem, period["output_mw"])
            self.limit(-surplus, f"{where} unserved demand", self.h * prices.get("unserved", INF))
            return self.limit(surplus, f"{where} surplus", self.h * prices.get("surplus", INF))
        for link, mw in zip(network.get("links", []), period.get("link_mw", []), strict=True):
            sender, receiver = (
                index[link[end]]
                for end in (("from_bus", "to_bus") if mw > 0 else ("to_bus", "from_bus"))
            )
            net[sender] -= abs(mw)
            net[receiver] += abs(mw) * (1 - link.get("loss_fraction", 0))
            self.cost += self.h * abs(mw) * link.get("price", 0)
            self.limit(
                max(link.get("min_mw", 0) - mw, mw - link.get("max_mw", 0)),
                f"{where} link {link['name']}",
            )
        shed, spilt = (
            np.array(period.get(f) or 0 * loads, float)
            for f in ("bus_unserved_mw", "bus_surplus_mw")
        )
        self.limit(
            max((shed - loads.clip(0)).max(), -shed.min(), -spilt.min()), f"{where} shedding"
        )
        self.limit(shed.sum(), f"{where} unserved demand", self.h * prices.get("unserved", INF))
        self.limit(spilt.sum(), f"{where} surplus", self.h * prices.get("surplus", INF))
        net, grid = net + shed - spilt, grid_of(problem, t, self.grids)
        lost = np.array(
            [
                b.get("loss_factor", 0) * mw + b.get("loss_offset_mw", 0)
                for b, mw in zip(network["buses"], net)
            ]
        )
        if lost.any():
            net -= np.bincount(grid.island, lost)[grid.island] * loss_shares(grid, loads)
        self.limit(abs(np.bincount(grid.island, net)).max(), f"{where} balance")
        flows, (normal, emergency, price) = grid.flows(net), ratings(problem, t)
        overload = abs(flows) - normal
        for out, factors in grid.outages:
            overload = np.maximum(overload, abs(flows + factors @ flows[out]) - emergency)
        for k in np.flatnonzero(~(overload <= 0)):
            self.limit(
                overload[k],
                f"{where} branch {network['branches'][k].get('name', k + 1)}",
                self.h * price[k],
            )
        for branch, live, x, angle in zip(
            network.get("branches", []),
            grid.live,
            grid.reactance,
            grid.reactance * flows + grid.shift,
        ):
            least, most = (
                grid.base * math.radians(branch.get(f, d))
                for f, d in (("min_angle_degrees", -INF), ("max_angle_degrees", INF))
            )
            if live and x:
                self.limit(
                    max(least - angle, angle - most) / abs(x),
                    f"{where} angle of {branch.get('name')}",
                )
        self.flows.append(flows)

    def constraint(self, constraint: Json) -> None:
        def mw(t: int, kind: str, k: int) -> Any:
            period = self.periods[t]
            if kind == "storage":
                return period["storage"][k].get("discharge_mw", 0) - period["storage"][k].get(
                    "charge_mw", 0
                )
            return (
                self.flows[t][k]
                if kind == "branch"
                else period["output_mw" if kind == "unit" else "link_mw"][k]
            )

        terms = [
            (term.get("weight", 0), term_position(self.problem, term))
            for term in constraint["terms"]
        ]
        sums, scale = (
            [sum(w * mw(t, *what) for w, what in terms) for t in range(len(self.periods))],
            self.h,
        )
        if constraint.get("over_horizon"):
            sums, scale = [self.h * sum(sums)], 1
        for t, value in enumerate(sums):
            excess = max(
                at(constraint.get("min"), t, -INF) - value,
                value - at(constraint.get("max"), t, INF),
            )
            self.limit(
                excess,
                f"constraint {constraint['name']}",
                scale * constraint.get("violation_price", INF),
            )


def loss_shares(grid: Grid, loads: Array) -> Any:
    """Each bus's share of its island's loss."""
    return loads.clip(0) / np.bincount(grid.island, loads.clip(0)).clip(1e-300)[grid.island]


def faults(problem: Json, result: Json) -> list[str]:
    """What is wrong with a result, as a list of sentences."""
    audit = Audit(problem, result["periods"])
    slack = 1e-8 * abs(audit.cost) + 1e-3
    if not abs(audit.cost - result.get("cost", 0)) <= slack:
        audit.faults.append(
            f"stated cost {result.get('cost')} but the schedule costs {audit.cost:.6f}"
        )
    if float(result.get("lower_bound", -INF)) > audit.cost + slack:
        audit.faults.append(
            f"lower bound {result['lower_bound']} is above the schedule's cost {audit.cost:.6f}"
        )
    return audit.faults


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with open(sys.argv[1]) as problem_file, open(sys.argv[2]) as result_file:
        found = faults(json.load(problem_file), json.load(result_file))
    print("\n".join(found[:50]) or "feasible, and the stated cost is right")
    sys.exit(bool(found))
