#!/usr/bin/env python3
"""A second opinion and a baseline for storage, reserves, networks and commitment:
one sparse LP or MILP on HiGHS.

usage: schedule_reference.py PROBLEM.json [SECONDS [RELATIVE_GAP]]

Prints a result in Merit's JSON form; `solver_seconds` counts time inside HiGHS only.
Needs highspy, NumPy and SciPy (conda-forge has them). Commitment uses the usual three binaries with
tight ramps. Contingency rows, tangents under quadratics and either/or binaries are added when
needed.
Not covered: valve points, fuels, cubic or concave polynomials, Kron losses, `real_time`,
`demand.reserve_mw`, and surplus on a network.
"""

import json
import math
import sys
import time
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

import check_schedule as check
from check_dispatch import Json, hourly_cost, limits
from check_schedule import INF, at

Terms = list[Any]  # Pairs of a column and its weight.

ONE, ZERO = -1, -2  # Stand for constants wherever a column could.


class Program:
    def __init__(self) -> None:
        self.highs, self.count = highspy.Highs(), 0
        self.columns: list[tuple[float, float, float, bool]] = []
        self.rows: list[tuple[float, float, dict[int, float]]] = []
        self.offset, self.seconds, self.is_integer = 0.0, 0.0, False
        for option, value in (
            ("output_flag", False),
            ("threads", 1),
            ("mip_feasibility_tolerance", 1e-7),
            ("mip_abs_gap", 0.0),
        ):
            self.highs.setOptionValue(option, value)

    def column(self, low: float, high: float, cost: float = 0.0, integer: bool = False) -> int:
        self.columns.append((low, high, cost, integer))
        self.count += 1
        self.is_integer |= integer
        return self.count - 1

    def charge(self, column: int, cost: float) -> None:
        """Adds to the cost of a column that has not been solved yet."""
        if column == ONE:
            self.offset += cost
        elif column != ZERO:
            low, high, before, integer = self.columns[column - self.count]
            self.columns[column - self.count] = low, high, before + cost, integer

    def row(self, low: float, terms: Terms, high: float) -> None:
        merged: dict[int, float] = {}
        for column, weight in terms:
            if column != ZERO and weight:
                merged[column] = merged.get(column, 0) + weight
        constant = merged.pop(ONE, 0)
        if merged or not low - 1e-9 <= constant <= high + 1e-9:
            self.rows.append((low - constant, high - constant, merged))

    def solve(self, seconds: float, gap: float) -> Any:
        """Returns (x or None, bound); the bound is infinite if there is provably no solution."""
        highs, none = self.highs, np.zeros(0, np.int32)
        if self.columns:
            low, high, cost, integer = np.array(self.columns, float).T
            highs.addCols(len(cost), cost, low, high, 0, none, none, np.zeros(0))
            marked = (np.flatnonzero(integer) + self.count - len(cost)).astype(np.int32)
            highs.changeColsIntegrality(len(marked), marked, np.ones(len(marked), np.uint8))
        if self.rows:
            low, high, terms = zip(*self.rows)
            starts = np.cumsum([0] + [len(t) for t in terms], dtype=np.int32)
            highs.addRows(
                len(low),
                np.array(low, float),
                np.array(high, float),
                starts[-1],
                starts[:-1],
                np.array([c for t in terms for c in t], np.int32),
                np.array([w for t in terms for w in t.values()], float),
            )
        self.columns, self.rows = [], []
        highs.changeObjectiveOffset(self.offset)
        highs.setOptionValue(
            "time_limit",
            max(seconds - self.seconds, 0.01) + (0 if self.is_integer else self.seconds),
        )
        highs.setOptionValue("mip_rel_gap", gap)
        start = time.perf_counter()
        highs.run()
        self.seconds += time.perf_counter() - start
        info, status = highs.getInfo(), highs.getModelStatus()
        if status in (
            highspy.HighsModelStatus.kInfeasible,
            highspy.HighsModelStatus.kUnboundedOrInfeasible,
        ):
            return None, INF
        solved = status == highspy.HighsModelStatus.kOptimal
        bound = (
            info.mip_dual_bound
            if self.is_integer
            else info.objective_function_value
            if solved
            else -INF
        )
        found = solved or self.is_integer and info.primal_solution_status == 2
        return np.append(highs.getSolution().col_value, [0.0, 1.0]) if found else None, bound


class Model:
    def __init__(self, problem: Json) -> None:
        self.problem, self.lp, self.h = problem, Program(), check.hours(problem)
        self.times, self.index = range(check.period_count(problem)), check.bus_index(problem)
        self.products = problem.get("reserves", [])
        self.injected: list[list[Terms]] = [[[] for _ in self.index] for _ in self.times]
        self.terms: dict[str, list[list[Terms]]] = {
            kind: [[] for _ in self.times] for kind in ("unit", "storage", "branch", "link")
        }
        self.online: list[list[int]] = []
        self.stored: list[list[dict[str, int]]] = []
        self.shed: list[list[int]] = []
        self.overload: dict[tuple[int, int], int] = {}
        self.squares: list[tuple[int, float, Terms, int]] = []
        self.either_or: list[tuple[int, float, int, float]] = []
        self.grids: dict[tuple[bool, ...], check.Grid] = {}
        self.secured: set[tuple[int, int, int, float]] = set()
        offered = [check.offers(problem, p) for p in self.products]
        self.awards = [
            [
                {
                    r: self.lp.column(0, o.get("max_mw", INF), self.h * o.get("price", 0))
                    for r, o in offers.items()
                }
                for offers in offered
            ]
            for _ in self.times
        ]
        for i, unit in enumerate(problem["units"]):
            self.unit(i, unit)
        for k, store in enumerate(problem.get("storage", [])):
            self.storage(len(problem["units"]) + k, store)
        for t in self.times:
            self.balance(t)
            self.reserves(t)
        for constraint in check.horizon_constraints(problem):
            self.constraint(constraint)

    def awarded(
        self, t: int, resource: int, down: bool, weight: Callable[[Json], Any] = lambda product: 1
    ) -> Any:
        return [
            (columns[resource], weight(p))
            for p, columns in zip(self.products, self.awards[t])
            if check.is_down(p) == down and resource in columns and weight(p)
        ]

    def states(self, unit: Json) -> Any:
        """Columns for on, start and stop in each period."""
        lp, commitment, was_on = self.lp, unit.get("commitment"), check.initially_online(unit)
        allowed = [bool(limits(unit, t)) for t in self.times]
        if commitment is None:
            pairs = list(zip([was_on] + allowed, allowed))
            return (
                [ONE if x else ZERO for x in xs]
                for xs in (allowed, [b > a for a, b in pairs], [b < a for a, b in pairs])
            )
        held = commitment.get("hours_in_initial_state", INF)
        owed = commitment.get("min_up_hours" if was_on else "min_down_hours", 0) - held - 1e-9
        on = []
        for t in self.times:
            on.append(
                lp.column(
                    allowed[t] and at(commitment.get("must_run"), t, False), allowed[t], 0, True
                )
            )
            if t * self.h < owed and (not was_on or all(allowed[: t + 1])):
                lp.row(was_on, [(on[t], 1)], was_on)
        start, stop = (
            [lp.column(0, 1, cost, True) for _ in self.times]
            for cost in (0, commitment.get("stop_cost", 0))
        )
        up, down = (
            max(1, math.ceil(commitment.get(f, 0) / self.h - 1e-9))
            for f in ("min_up_hours", "min_down_hours")
        )
        costs = [s.get("cost", 0) for s in commitment.get("start_costs", [])]
        for t in self.times:
            lp.row(
                0,
                [
                    (on[t], 1),
                    (on[t - 1] if t else ONE if was_on else ZERO, -1),
                    (start[t], -1),
                    (stop[t], 1),
                ],
                0,
            )
            lp.row(-INF, [(c, 1) for c in start[max(0, t - up + 1):t + 1]] + [(on[t], -1)], 0)
            lp.row(-INF, [(c, 1) for c in stop[max(0, t - down + 1):t + 1]] + [(on[t], 1)], 1)
            lp.charge(start[t], costs[-1] if costs else 0)
            warmer = [lp.column(0, 1, cost - costs[-1]) for cost in costs[:-1]]
            for s, column in enumerate(warmer):
                since = [
                    (stop[k], -1)
                    for k in range(t - down + 1)
                    if check.start_category(commitment, (t - k) * self.h) == s
                ]
                lp.row(
                    -INF,
                    [(column, 1)] + since,
                    not was_on and check.start_category(commitment, held + t * self.h) == s,
                )
            if warmer:
                lp.row(-INF, [(c, 1) for c in warmer] + [(start[t], -1)], 0)
        return on, start, stop

    def output(self, unit: Json, t: int, on: int) -> Terms:
        """A unit's output in a period as terms, with its cost and zones."""
        lp, (low, high), curve = self.lp, limits(unit, t) or (0, 0), check.curve(unit, t)
        polynomial, added = curve.get("polynomial", {}), check.added_price(self.problem, unit, t)
        square = polynomial.get("quadratic", 0)
        if (
            "multi_fuel" in curve
            or "valve_point" in polynomial
            or polynomial.get("cubic")
            or square < 0
        ):
            raise ValueError("this cost is not covered")
        inner = [
            p.get("mw", 0)
            for p in curve.get("piecewise_linear", {}).get("points", [])
            if low < p.get("mw", 0) < high
        ]
        knots = [low] + inner + [high] * (high > low)
        costs = [hourly_cost(curve, x) + added * x - square * x * x for x in knots]
        widths = np.diff(knots)
        slopes = np.diff(costs) / widths
        lp.charge(on, self.h * costs[0])
        parts = [lp.column(0, w, self.h * s) for w, s in zip(widths, slopes)]
        for part, width in zip(parts, widths):
            if on != ONE:
                lp.row(-INF, [(part, 1), (on, -width)], 0)
        if (np.diff(slopes) < -1e-9).any():
            for k in range(1, len(parts)):
                full = lp.column(0, 1, 0, True)
                lp.row(0, [(parts[k - 1], 1), (full, -widths[k - 1])], INF)
                lp.row(-INF, [(parts[k], 1), (full, -widths[k])], 0)
        mw = [(on, low)] + [(part, 1) for part in parts]
        for zone in unit.get("prohibited_zones", []):
            above = lp.column(0, 1, 0, True)
            lp.row(-INF, [(above, 1), (on, -1)], 0)
            lp.row(0, mw + [(on, -low), (above, low - zone["to_mw"])], INF)
            lp.row(
                -INF,
                mw + [(on, -zone.get("from_mw", 0)), (above, zone.get("from_mw", 0) - high)],
                0,
            )
        if square:
            self.squares.append((lp.column(0, INF, self.h), square, mw, on))
            for x in np.linspace(low, high, 5):
                self.tangent(*self.squares[-1], x)
        return mw

    def tangent(self, column: int, square: float, mw: Terms, on: int, x: Any) -> None:
        self.lp.row(0, [(column, 1), (on, square * x * x)] + scaled(mw, -2 * square * x), INF)

    def unit(self, i: int, unit: Json) -> None:
        lp, (on, start, stop) = self.lp, self.states(unit)
        self.online.append(on)
        rise, fall = unit.get("ramp_up_mw_per_hour", INF), unit.get("ramp_down_mw_per_hour", INF)
        initial = unit.get("initial_mw") if check.initially_online(unit) else None
        was: Any
        before, was = (
            ([(ONE, initial)], (initial, initial)) if initial is not None else (None, None)
        )
        if initial is not None and limits(unit, 0) and initial > unit.get("shutdown_limit_mw", INF):
            lp.row(0, [(stop[0], 1)], 0)
        for t in self.times:
            window, up, down = limits(unit, t), self.awarded(t, i, False), self.awarded(t, i, True)
            mw = self.output(unit, t, on[t]) if window else []
            self.terms["unit"][t].append(mw)
            self.injected[t][self.index[unit.get("bus")]] += mw
            if not window:
                lp.row(0, up + down, 0)
                before = None
                continue
            low, high = window
            first, last = (
                min(high, unit.get(f, INF)) for f in ("startup_limit_mw", "shutdown_limit_mw")
            )
            top, bottom = (
                mw + scaled(self.awarded(t, i, s < 0, lambda p: p.get("shares_ramp", False)), s)
                for s in (1, -1)
            )
            edges = [
                (start[t], high - first),
                (stop[t + 1] if t + 1 in self.times else ZERO, high - last),
            ]
            edges = [e for e in edges if e[0] != ZERO and e[1] > 0]
            together = unit.get("commitment", {}).get("min_up_hours", 0) > self.h + 1e-9
            for group in [edges] if together and edges else [[e] for e in edges]:
                lp.row(-INF, top + group + [(on[t], -high)], 0)
            if up and (not edges or len(top) < len(mw + up)):
                lp.row(-INF, mw + up + [(on[t], -high)], 0)
            if down:
                lp.row(0, mw + scaled(down, -1) + [(on[t], -low)], INF)
            if before is not None and self.h * rise < high - was[0]:
                lp.row(
                    -INF,
                    top
                    + scaled(before, -1)
                    + [
                        (on[t], -self.h * rise),
                        (start[t], self.h * rise - first),
                        (stop[t], was[0]),
                    ],
                    0,
                )
            if before is not None and self.h * fall < was[1] - low:
                leaving = min(was[1], unit.get("shutdown_limit_mw", INF))
                lp.row(
                    -INF,
                    before
                    + scaled(bottom, -1)
                    + [
                        (on[t], -self.h * fall),
                        (start[t], self.h * fall + low),
                        (stop[t], -leaving),
                    ],
                    0,
                )
            for is_down, minutes in {
                (check.is_down(p), p["response_minutes"])
                for p in self.products
                if "response_minutes" in p
            }:
                if (reach := (fall if is_down else rise) * minutes / 60) < high - low:
                    lp.row(
                        -INF,
                        self.awarded(
                            t, i, is_down, lambda p: p.get("response_minutes", INF) <= minutes
                        ),
                        reach,
                    )
            before, was = mw, window

    def storage(self, resource: int, store: Json) -> None:
        lp, h = self.lp, self.h
        into, out_of = store.get("charge_efficiency", 1), store.get("discharge_efficiency", 1)
        most_in, most_out, empty, full = (
            store.get(f, 0) for f in ("max_charge_mw", "max_discharge_mw", "min_mwh", "max_mwh")
        )
        levels = [lp.column(empty, full) for _ in self.times]
        lp.charge(levels[-1], -store.get("final_value", 0))
        lp.row(store.get("final_mwh", -INF), [(levels[-1], 1)], INF)
        before, states = (
            (ONE, store["initial_mwh"]) if "initial_mwh" in store else (levels[-1], 1),
            [],
        )
        for t, level in enumerate(levels):
            inflow = at(store.get("inflow_mw"), t)
            charge, discharge = (
                lp.column(0, most_in, h * store.get("charge_price", 0)),
                lp.column(0, most_out, h * store.get("discharge_price", 0)),
            )
            spill, net = lp.column(0, inflow) if inflow else ZERO, [(discharge, 1), (charge, -1)]
            kept = scaled([before], -((1 - store.get("self_discharge_per_hour", 0)) ** h))
            lp.row(
                h * inflow,
                [(level, 1), (charge, -h * into), (discharge, h / out_of), (spill, h)] + kept,
                h * inflow,
            )
            for is_down, sign, most in ((False, 1, most_out), (True, -1, most_in)):
                if awards := self.awarded(t, resource, is_down):
                    lp.row(-INF, scaled(net, sign) + awards, most)
                    energy = self.awarded(
                        t, resource, is_down, lambda p: p.get("sustain_minutes", 0) / 60
                    )
                    lp.row(
                        empty, [(level, 1)] + scaled(energy, into if is_down else -1 / out_of), full
                    )
            self.either_or.append((charge, most_in, discharge, most_out))
            self.terms["storage"][t].append(net)
            self.injected[t][self.index[store.get("bus")]] += net
            states.append(
                {
                    "charge_mw": charge,
                    "discharge_mw": discharge,
                    "spill_mw": spill,
                    "energy_mwh": level,
                }
            )
            before = level, 1
        self.stored.append(states)

    def reserves(self, t: int) -> None:
        columns = {
            p["name"]: list(awards.values()) for p, awards in zip(self.products, self.awards[t])
        }
        for product in self.products:
            held = [
                c
                for name in [product["name"], *product.get("also_met_by", [])]
                for c in columns[name]
            ]
            held += [
                self.lp.column(0, s.get("mw", INF), self.h * s.get("price", 0))
                for s in check.shortage_steps(self.problem, product)
            ]
            self.lp.row(at(product.get("required_mw"), t), [(c, 1) for c in held], INF)

    def balance(self, t: int) -> None:
        problem, lp, net = self.problem, self.lp, self.injected[t]
        loads, prices, network = (
            check.bus_loads(problem, t),
            problem.get("shortage_prices", {}),
            problem.get("network"),
        )
        self.shed.append(
            [
                lp.column(0, mw if network else INF, self.h * prices["unserved"])
                if "unserved" in prices and mw > 0
                else ZERO
                for mw in loads
            ]
        )
        for terms, shed, mw in zip(net, self.shed[t], loads):
            terms += [(shed, 1), (ONE, -mw)]
        if not network:
            return lp.row(
                0,
                net[0]
                + [
                    (
                        lp.column(0, INF, self.h * prices["surplus"])
                        if "surplus" in prices
                        else ZERO,
                        -1,
                    )
                ],
                0,
            )
        for link in network.get("links", []):
            low, high, arrives = (
                link.get("min_mw", 0),
                link.get("max_mw", 0),
                1 - link.get("loss_fraction", 0),
            )
            forth, back = (
                lp.column(max(a, 0), max(b, 0), self.h * link.get("price", 0))
                for a, b in ((low, high), (-high, -low))
            )
            net[self.index[link["from_bus"]]] += [(forth, -1), (back, arrives)]
            net[self.index[link["to_bus"]]] += [(forth, arrives), (back, -1)]
            self.terms["link"][t].append([(forth, 1), (back, -1)])
            if arrives < 1:
                self.either_or.append((forth, high, back, -low))
        grid, buses = check.grid_of(problem, t, self.grids), network["buses"]
        if any(b.get("loss_factor") or b.get("loss_offset_mw") for b in buses):
            losses = [lp.column(-INF, INF) for _ in range(grid.island.max() + 1)]
            for island, loss in enumerate(losses):
                lost = [
                    x
                    for k in np.flatnonzero(grid.island == island)
                    for x in scaled(net[k], buses[k].get("loss_factor", 0))
                    + [(ONE, buses[k].get("loss_offset_mw", 0))]
                ]
                lp.row(0, lost + [(loss, -1)], 0)
            for terms, island, share in zip(net, grid.island, check.loss_shares(grid, loads)):
                terms.append((losses[island], -share))
        angles = [lp.column(-INF, INF) if free else ZERO for free in grid.free]
        for k, ((a, b), limit, _, price) in enumerate(zip(grid.ends, *check.ratings(problem, t))):
            flow = (
                ZERO
                if not grid.live[k]
                else lp.column(-limit, limit)
                if price == INF
                else lp.column(-INF, INF)
            )
            self.terms["branch"][t].append([(flow, 1)])
            if grid.live[k]:
                lp.row(
                    grid.shift[k],
                    [(angles[a], 1), (angles[b], -1), (flow, -grid.reactance[k])],
                    grid.shift[k],
                )
                branch, base = network["branches"][k], network.get("base_mva") or 100
                if "min_angle_degrees" in branch or "max_angle_degrees" in branch:
                    least, most = (
                        base * math.radians(branch.get(f, d))
                        for f, d in (("min_angle_degrees", -INF), ("max_angle_degrees", INF))
                    )
                    if price < INF or abs(grid.reactance[k]) * limit + abs(grid.shift[k]) > min(
                        -least, most
                    ):
                        lp.row(least, [(flow, grid.reactance[k]), (ONE, grid.shift[k])], most)
                net[a].append((flow, -1))
                net[b].append((flow, 1))
        for terms in net:
            lp.row(0, terms, 0)

    def constraint(self, constraint: Json) -> None:
        terms = [
            (term.get("weight", 0), *check.term_position(self.problem, term))
            for term in constraint["terms"]
        ]
        sums, scale = (
            [
                [x for w, kind, k in terms for x in scaled(self.terms[kind][t][k], w)]
                for t in self.times
            ],
            self.h,
        )
        if constraint.get("over_horizon"):
            sums, scale = [[x for period in sums for x in scaled(period, self.h)]], 1
        for t, total in enumerate(sums):
            if "violation_price" in constraint:
                total = total + [
                    (self.lp.column(0, INF, scale * constraint["violation_price"]), sign)
                    for sign in (1, -1)
                ]
            self.lp.row(
                at(constraint.get("min"), t, -INF), total, at(constraint.get("max"), t, INF)
            )

    def secure(self, t: int, x: Any) -> None:
        """Adds the row of each overloaded branch's worst case, for the 200 worst branches."""
        grid, (normal, emergency, price) = (
            check.grid_of(self.problem, t, self.grids),
            check.ratings(self.problem, t),
        )
        columns = [terms[0][0] for terms in self.terms["branch"][t]]
        flows = x[columns]
        cases: list[Any] = [([], np.zeros((len(flows), 0)))] + grid.outages
        worst, which, signs = (
            np.full(len(flows), -INF),
            np.zeros(len(flows), int),
            np.zeros(len(flows)),
        )
        for c, (out, factors) in enumerate(cases):
            after = flows + factors @ flows[out]
            excess = abs(after) - (emergency if out else normal)
            worse = excess > worst
            worst[worse], which[worse], signs[worse] = excess[worse], c, np.sign(after[worse])
        worst -= x[[self.overload.get((t, k), ZERO) for k in range(len(flows))]]
        for k in [
            k
            for k in np.argsort(-worst)
            if worst[k] > 2e-7 and (t, k, which[k], signs[k]) not in self.secured
        ][:200]:
            self.secured.add((t, k, which[k], signs[k]))
            if price[k] < INF and (t, k) not in self.overload:
                self.overload[t, k] = self.lp.column(0, INF, self.h * price[k])
            out, factors = cases[which[k]]
            after = [(columns[k], 1)] + [(columns[o], f) for o, f in zip(out, factors[k])]
            self.lp.row(
                -INF,
                scaled(after, signs[k]) + [(self.overload.get((t, k), ZERO), -1)],
                (emergency if out else normal)[k],
            )

    def tighten(self, x: Any) -> bool:
        """Adds what x breaks; False if that is nothing."""
        for t in self.times if "network" in self.problem else ():
            self.secure(t, x)
        for column, square, mw, on in self.squares:
            if square * value(mw, x) ** 2 - x[column] > 1e-6:
                self.tangent(column, square, mw, on, value(mw, x))
        if not self.lp.rows:
            both = [pair for pair in self.either_or if min(x[pair[0]], x[pair[2]]) > 1e-6]
            for a, most_a, b, most_b in both:
                first = self.lp.column(0, 1, 0, True)
                self.lp.row(-INF, [(a, 1), (first, -most_a)], 0)
                self.lp.row(-INF, [(b, 1), (first, most_b)], most_b)
            self.either_or = [pair for pair in self.either_or if pair not in both]
        return bool(self.lp.rows)

    def periods(self, x: Any) -> list[Json]:
        resources = range(len(self.online) + len(self.stored))
        return [
            {
                "output_mw": [value(terms, x) for terms in self.terms["unit"][t]],
                "online": [bool(x[on[t]] > 0.5) for on in self.online],
                "storage": [
                    {field: x[column] for field, column in states[t].items()}
                    for states in self.stored
                ],
                "link_mw": [value(terms, x) for terms in self.terms["link"][t]],
                "bus_unserved_mw": list(x[self.shed[t]]),
                "reserves": [
                    {"award_mw": [x[awards.get(r, ZERO)] for r in resources]}
                    for awards in self.awards[t]
                ],
            }
            for t in self.times
        ]


def scaled(terms: Terms, factor: float) -> Terms:
    return [(column, weight * factor) for column, weight in terms]


def value(terms: Terms, x: Any) -> float:
    return float(sum(x[column] * weight for column, weight in terms))


def solve(problem: Json, seconds: float = 60.0, gap: float = 1e-9) -> Any:
    model = Model(problem)
    while True:
        x, bound = model.lp.solve(seconds, gap)
        if x is None or not model.tighten(x):
            break
    result = {"lower_bound": bound, "solver_seconds": model.lp.seconds}
    if x is None:
        return result | {
            "status": "STATUS_INFEASIBLE" if bound == INF else "STATUS_NO_SOLUTION_FOUND"
        }
    periods = model.periods(x)
    cost = check.Audit(problem, periods).cost
    proven = cost - bound <= max(gap, 1e-8) * abs(cost) + 1e-4
    return result | {
        "status": "STATUS_OPTIMAL" if proven else "STATUS_FEASIBLE",
        "cost": cost,
        "periods": periods,
    }


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 4:
        sys.exit(__doc__)
    with open(sys.argv[1]) as file:
        print(json.dumps(solve(json.load(file), *map(float, sys.argv[2:]))))
