"""A solve's answer, as DataFrames with a row for each period."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ._api import Message, enum_word, optional

_ISO_TIME = re.compile(
    r"\d{4}-\d\d-\d\d([ T]\d\d?:\d\d(:\d\d(\.\d+)?)?(?P<zone>Z|[+-]\d\d:?\d\d)?)?")


def _names(elements: Iterable[Message], noun: str) -> pd.Index:
    return pd.Index([element.name or f"#{i}" for i, element in enumerate(elements, 1)], name=noun)


def _period_index(labels: Sequence[str], periods: int) -> pd.Index:
    if not periods or len(labels) != periods:
        return pd.RangeIndex(1, periods + 1, name="period")
    matches = [_ISO_TIME.fullmatch(label) for label in labels]
    zones = {match["zone"] for match in matches if match}
    if all(matches) and (len(zones) == 1 or None not in zones):
        try:
            times = [pd.Timestamp(label) for label in labels]
        except ValueError:
            return pd.Index(labels, name="time")
        # An index has one zone, and the offset changes with the clocks.
        return pd.DatetimeIndex(times if len(zones) == 1 else [t.tz_convert("UTC") for t in times],
                                name="time")
    return pd.Index(labels, name="time")


class Result:
    """What a solve found. Power is in MW, prices in $/MWh and costs in $ over the horizon.

    The index of a table by period is the periods' times or labels, or else counts them from 1.
    A figure that does not exist is NaN. Without a schedule, the tables have no rows.
    """

    def __init__(self, message: Message, problem: Message) -> None:
        self.message = message  # The whole merit.v1.Result.
        self.problem = problem
        # "optimal", "feasible", "infeasible" or "no_solution_found".
        self.status: str = enum_word(message, "status")
        self.stop_reason: str = enum_word(message, "stop_reason")
        self.cost: float | None = message.cost if message.periods else None
        self.lower_bound: float | None = optional(message, "lower_bound")
        self.gap: float | None = optional(message, "gap")
        self.shortage_cost: float = message.shortage_cost
        self.explanation: str = message.explanation
        self.warnings: list[str] = [warning.text for warning in message.warnings]
        self.index: pd.Index = _period_index(list(problem.demand.period_labels),
                                             len(message.periods))
        self._units = _names(problem.units, "unit")

    def __repr__(self) -> str:
        facts = [self.status, "" if self.cost is None else f"cost {self.cost:,.2f}",
                 f"gap {self.gap:.3%}" if self.status == "feasible" and self.gap else "",
                 f"{self.shortage_cost:,.2f} for shortages" if self.shortage_cost else "",
                 f"{len(self.warnings)} warning(s)" if self.warnings else "", self.explanation]
        return f"<Result: {', '.join(fact for fact in facts if fact)}>"

    def _table(self, columns: pd.Index, row: Callable[[Message], Any]) -> pd.DataFrame:
        values = np.full((len(self.index), len(columns)), np.nan)
        for t, period in enumerate(self.message.periods):
            if cells := list(row(period)):
                values[t] = cells
        return pd.DataFrame(values, index=self.index, columns=columns)

    def _of_storage(self, cell: Callable[[Message], float | None]) -> pd.DataFrame:
        return self._table(_names(self.problem.storage, "storage"),
                           lambda period: map(cell, period.storage))

    @cached_property
    def output_mw(self) -> pd.DataFrame:
        return self._table(self._units, lambda period: period.output_mw)

    @cached_property
    def online(self) -> pd.DataFrame:
        """Whether each unit runs, as the solver chose or its availability says."""
        states = self.message.DESCRIPTOR.file.enum_types_by_name["Binding"]
        offline = states.values_by_name["BINDING_OFFLINE"].number
        return self._table(self._units, lambda period: period.online or (
            binding != offline for binding in period.binding)).astype(bool)

    @cached_property
    def unit_cost(self) -> pd.DataFrame:
        """The cost of running. Starts and stops are in `cost_parts` and `settlement`."""
        return self._table(self._units, lambda period: period.unit_cost)

    @cached_property
    def periods(self) -> pd.DataFrame:
        """The whole system's demand, price, losses and shortages."""
        amounts = ["demand_mw", "loss_mw", "unserved_mw", "surplus_mw", "missing_reserve_mw",
                   "overload_mw"]
        return self._table(pd.Index(["price", *amounts]), lambda period: [
            optional(period, "price"), *(getattr(period, name) for name in amounts)])

    @property
    def price(self) -> pd.Series:
        return self.periods["price"]

    @cached_property
    def charge_mw(self) -> pd.DataFrame:
        return self._of_storage(lambda state: float(state.charge_mw))

    @cached_property
    def discharge_mw(self) -> pd.DataFrame:
        return self._of_storage(lambda state: float(state.discharge_mw))

    @cached_property
    def energy_mwh(self) -> pd.DataFrame:
        """The level at each period's end."""
        return self._of_storage(lambda state: float(state.energy_mwh))

    @cached_property
    def storage_value(self) -> pd.DataFrame:
        """What one more MWh in store would save."""
        return self._of_storage(lambda state: optional(state, "value"))

    @cached_property
    def bus_price(self) -> pd.DataFrame:
        return self._table(_names(self.problem.network.buses, "bus"), lambda period: (
            None if bus.no_price else bus.price for bus in period.bus_prices))

    @cached_property
    def flow_mw(self) -> pd.DataFrame:
        return self._table(_names(self.problem.network.branches, "branch"),
                           lambda period: period.flow_mw)

    @cached_property
    def link_mw(self) -> pd.DataFrame:
        return self._table(_names(self.problem.network.links, "link"),
                           lambda period: period.link_mw)

    @cached_property
    def reserve_price(self) -> pd.DataFrame:
        """A column for each product, or the one column "spinning" for `demand.reserve_mw`."""
        if self.problem.demand.reserve_mw:
            return self._table(pd.Index(["spinning"], name="reserve"),
                               lambda period: [optional(period, "reserve_price")])
        return self._table(_names(self.problem.reserves, "reserve"), lambda period: (
            optional(state, "price") for state in period.reserves))

    @cached_property
    def award_mw(self) -> pd.DataFrame:
        """With two levels of columns: `award_mw["spinning"]` has one for each unit and storage."""
        resources = [*self._units, *_names(self.problem.storage, "storage")]
        products = self.reserve_price.columns
        columns = pd.MultiIndex.from_product([products, resources], names=["reserve", "resource"])
        if self.problem.demand.reserve_mw:
            return self._table(columns[:len(self._units)], lambda period: period.reserve_mw)
        return self._table(columns, lambda period: (
            mw for state in period.reserves for mw in state.award_mw))

    @cached_property
    def binding_branches(self) -> pd.DataFrame:
        """A row for each branch at a limit in each period, and the outage that brings it there."""
        found = [(t, [branch.branch, branch.contingency, branch.flow_mw, branch.overload_mw,
                      branch.shadow_price if branch.HasField("shadow_price") else np.nan])
                 for t, period in enumerate(self.message.periods)
                 for branch in period.binding_branches]
        return pd.DataFrame([row for _, row in found], index=self.index[[t for t, _ in found]],
                            columns=["branch", "contingency", "flow_mw", "overload_mw",
                                     "shadow_price"])

    @cached_property
    def constraint_price(self) -> pd.DataFrame:
        """Each constraint's shadow price. That of a limit over the horizon is repeated."""
        table = self._table(_names(self.problem.constraints, "constraint"), lambda period: [])
        for column, constraint in enumerate(self.message.constraints):
            if constraint.shadow_price:
                table.iloc[:, column] = np.resize(list(constraint.shadow_price), len(table))
        return table

    @cached_property
    def pollutants(self) -> pd.DataFrame:
        """A row for each pollutant."""
        found = self.message.pollutants
        return pd.DataFrame(
            [[one.tonnes, optional(one, "price"), optional(one, "shadow_price")] for one in found],
            index=_names(found, "pollutant"), columns=["tonnes", "price", "shadow_price"],
            dtype=float)

    @cached_property
    def settlement(self) -> pd.DataFrame:
        """A row for each unit, where any has commitment."""
        columns = ["unit", "revenue", "cost", "make_whole", "starts"]
        return pd.DataFrame([[getattr(account, name) for name in columns]
                             for account in self.message.settlements],
                            columns=columns).set_index("unit")

    @cached_property
    def cost_parts(self) -> pd.Series:
        parts = self.message.cost_parts
        return pd.Series({field.name: getattr(parts, field.name)
                          for field in parts.DESCRIPTOR.fields}, name="cost")
