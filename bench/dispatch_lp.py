"""A convex dispatch problem as a sparse program for other solvers. It shares no code with Merit."""
import math
from dataclasses import dataclass, field

import check_dispatch
from harness import Json

INF = math.inf
Terms = list[tuple[int, float]]


@dataclass
class Program:
    """Minimize constant + Σ linear·x + quadratic·x² within the column and row bounds."""
    constant: float = 0.0
    # Low, high, linear, quadratic.
    columns: list[tuple[float, float, float, float]] = field(default_factory=list)
    rows: list[tuple[float, float]] = field(default_factory=list)
    entries: list[tuple[int, int, float]] = field(default_factory=list)

    def column(self, low: float, high: float, linear: float = 0, quadratic: float = 0) -> int:
        self.columns.append((low, high, linear, quadratic))
        return len(self.columns) - 1

    def row(self, low: float, terms: Terms, high: float) -> None:
        self.entries += [(len(self.rows), column, value) for column, value in terms]
        self.rows.append((low, high))


@dataclass
class Style:
    """How to write the program. Every style but `tangent_at` has the problem's own optimum."""
    # Splits offers where they start to use up reserve, instead of adding a column and a row.
    compact_reserve: bool = False
    # Replaces each quadratic cost by this many chords.
    chords: int = 0
    # Replaces quadratic costs and losses by their tangents at a schedule, and lets output exceed
    # demand where there are losses. The optimum is a lower bound, exact at an optimal schedule.
    tangent_at: list[list[float]] | None = None


@dataclass
class Cell:
    """One online unit in one period: its output is `low` plus the terms."""
    low: float
    high: float
    terms: Terms


def pieces(unit: Json, low: float, high: float, chords: int) -> list[tuple[float, float, float]]:
    """The unit's cost between two outputs, as (end, slope at the start, quadratic)."""
    if "piecewise_linear" in unit:
        corners = [point.get("mw", 0) for point in unit["piecewise_linear"]["points"]]
    elif chords and unit["polynomial"].get("quadratic"):
        corners = [low + (high - low) * k / chords for k in range(chords)]
    else:
        linear, quadratic = (unit["polynomial"].get(key, 0) for key in ("linear", "quadratic"))
        return [(high, linear + 2 * quadratic * low, quadratic)] if high > low else []
    knots = sorted({low, high, *(mw for mw in corners if low + 1e-9 < mw < high - 1e-9)})
    costs = [check_dispatch.hourly_cost(unit, mw) for mw in knots]
    return [(knots[k], (costs[k] - costs[k - 1]) / (knots[k] - knots[k - 1]), 0)
            for k in range(1, len(knots))]


class Builder:
    def __init__(self, problem: Json, style: Style) -> None:
        self.problem, self.style, self.program = problem, style, Program()
        self.units: list[Json] = problem["units"]
        self.hours: float = (problem["demand"].get("period_minutes") or 60) / 60
        self.prices: dict[str, float] = problem.get("shortage_prices", {})

    def add_cell(self, t: int, i: int, reserve: Cell | None) -> Cell | None:
        """Adds the unit's columns, and its reserve to `reserve`."""
        unit, program = self.units[i], self.program
        if (limits := check_dispatch.limits(unit, t)) is None:
            return None
        low, high = limits
        cell = Cell(low, high, [])
        cap = min(unit.get("max_reserve_mw", INF), high - low)
        compact = reserve is not None and (self.style.compact_reserve or cap == 0)
        program.constant += self.hours * check_dispatch.hourly_cost(unit, low)
        start = low
        for end, slope, quadratic in pieces(unit, low, high, self.style.chords):
            if quadratic and self.style.tangent_at:
                away = self.style.tangent_at[t][i] - low
                program.constant -= self.hours * quadratic * away * away
                slope, quadratic = slope + 2 * quadratic * away, 0
            for stop in (high - cap, end) if compact and start < high - cap < end else (end,):
                column = program.column(0, stop - start, self.hours * slope, self.hours * quadratic)
                cell.terms.append((column, 1))
                if reserve and compact and stop > high - cap:
                    reserve.terms.append((column, -1))
                slope, start = slope + 2 * quadratic * (stop - start), stop
        if reserve and compact:
            reserve.low += cap
        elif reserve:
            reserve.terms.append((program.column(0, cap), 1))
            program.row(-INF, [*cell.terms, reserve.terms[-1]], high - low)
        return cell

    def add_ramp(self, unit: Json, before: Cell, now: Cell) -> None:
        up, down = (self.hours * unit.get(f"ramp_{way}_mw_per_hour", INF) for way in ("up", "down"))
        if now.high - before.low > up or before.high - now.low > down:
            change = now.low - before.low
            terms = now.terms + [(column, -1.0) for column, _ in before.terms]
            self.program.row(-down - change, terms, up - change)

    def shortage(self, most_unserved: float, most_surplus: float) -> Terms:
        kinds = (("unserved", most_unserved, 1), ("surplus", most_surplus, -1))
        return [(self.program.column(0, most, self.hours * self.prices[key]), sign)
                for key, most, sign in kinds if key in self.prices]

    def add_balance(self, t: int, cells: list[Cell | None]) -> None:
        wanted, shares = self.problem["demand"]["mw"][t], [1.0] * len(cells)
        if "losses" in self.problem:
            assert self.style.tangent_at, "losses need a schedule to take their tangent at"
            at = self.style.tangent_at[t]
            for i in range(len(cells)):
                more, less = ([mw + step * (j == i) for j, mw in enumerate(at)] for step in (1, -1))
                shares[i] -= (check_dispatch.loss_mw(self.problem, more)
                              - check_dispatch.loss_mw(self.problem, less)) / 2
            wanted += check_dispatch.loss_mw(self.problem, at)
            wanted -= sum((1 - share) * mw for share, mw in zip(shares, at))
        terms = self.shortage(INF, INF)
        for cell, share in zip(cells, shares):
            if cell:
                wanted -= share * cell.low
                terms += [(column, share) for column, _ in cell.terms]
        self.program.row(wanted, terms, INF if "losses" in self.problem else wanted)

    def bus_loads(self, t: int) -> dict[str, float]:
        buses = self.problem["network"]["buses"]
        loads = [(mw := bus.get("load_mw") or [0])[min(t, len(mw) - 1)] for bus in buses]
        rest = self.problem["demand"]["mw"][t] - sum(loads)
        shares = sum(bus.get("load_share", 0) for bus in buses) or INF
        return {bus["name"]: load + rest * bus.get("load_share", 0) / shares
                for bus, load in zip(buses, loads)}

    def add_network(self, t: int, cells: list[Cell | None]) -> None:
        """Bus angles are columns; each bus's balance and each branch's limits are rows."""
        network, program, wanted = self.problem["network"], self.program, self.bus_loads(t)
        angle = {bus: program.column(*((-INF, INF) if k else (0, 0)))
                 for k, bus in enumerate(wanted)}
        terms: dict[str, Terms] = {}
        for bus, load in wanted.items():
            own = [unit for unit in self.units if unit["bus"] == bus] if self.prices else []
            terms[bus] = self.shortage(
                max(load, 0) + sum(max(-unit.get("min_mw", 0), 0) for unit in own),
                max(-load, 0) + sum(max(unit.get("max_mw", 0), 0) for unit in own))
        for unit, cell in zip(self.units, cells):
            if cell:
                wanted[unit["bus"]] -= cell.low
                terms[unit["bus"]] += cell.terms
        for branch in network.get("branches", []):
            # Angles count in radians times the base power, which keeps the entries near 1.
            base, susceptance = network.get("base_mva") or 100, 1 / branch["reactance_pu"]
            shift = base * math.radians(branch.get("phase_shift_degrees", 0))
            start, end = branch["from_bus"], branch["to_bus"]
            for bus, sign in ((start, -susceptance), (end, susceptance)):
                terms[bus] += [(angle[start], sign), (angle[end], -sign)]
                wanted[bus] += sign * shift
            size, limit = abs(susceptance), branch.get("limit_mw", INF)
            least = size * base * math.radians(branch.get("min_angle_degrees", -INF))
            most = size * base * math.radians(branch.get("max_angle_degrees", INF))
            least, most = max(least, size * shift - limit), min(most, size * shift + limit)
            if least > -INF or most < INF:
                program.row(least, [(angle[start], size), (angle[end], -size)], most)
        for bus, mw in wanted.items():
            program.row(mw, terms[bus], mw)

    def build(self) -> Program:
        demand = self.problem["demand"]
        before = [Cell(unit["initial_mw"], unit["initial_mw"], []) if "initial_mw" in unit else None
                  for unit in self.units]
        for t in range(len(demand["mw"])):
            reserve = Cell(0, INF, []) if demand.get("reserve_mw") else None
            cells = [self.add_cell(t, i, reserve) for i in range(len(self.units))]
            for unit, earlier, cell in zip(self.units, before, cells):
                if earlier and cell:
                    self.add_ramp(unit, earlier, cell)
            (self.add_network if "network" in self.problem else self.add_balance)(t, cells)
            if reserve and "missing_reserve" in self.prices:
                price = self.hours * self.prices["missing_reserve"]
                reserve.terms.append((self.program.column(0, INF, price), 1))
            if reserve:
                self.program.row(demand["reserve_mw"][t] - reserve.low, reserve.terms, INF)
            before = cells
        return self.program


def program_of(problem: Json, style: Style | None = None) -> Program:
    return Builder(problem, style or Style()).build()
