"""Converts a PyPSA network into the problem that its `optimize` would solve."""

import warnings
from typing import Any

import numpy as np

from ._api import Message, Problem
from ._errors import BadInput, InputWarning
from ._problems import time_labels
from ._pypsa_components import MAX_NAMES, Components, Refusals, varies

BASE_MVA = 100
CO2 = "co2_emissions"
_CARRIED = ["Bus", "Load", "Generator", "StorageUnit", "Store", "Line", "Transformer", "Link",
            "GlobalConstraint"]
_WITHOUT_EFFECT = ["Carrier", "LineType", "TransformerType", "ShuntImpedance", "Shape",
                   "SubNetwork"]


def from_pypsa(network: Any) -> Message:
    """The network as a `Problem`. Raises `BadInput`, naming all that cannot be carried over.

    Like `optimize`, it fills in the network's dependent values, such as per-unit reactances.
    """
    if not hasattr(network, "has_scenarios"):
        raise BadInput("from_pypsa takes a Network of PyPSA 1.0 or later")
    if network.has_scenarios or network.has_periods:
        raise BadInput("Merit cannot carry over PyPSA's scenarios or investment periods")
    weights = np.unique(network.snapshot_weightings.to_numpy())
    if len(weights) != 1:
        raise BadInput("Merit's periods have one length, so all snapshot_weightings must be equal")
    network.calculate_dependent_values()
    return _Converter(network, float(weights[0])).convert()


def _by_period(values: Any) -> list[float]:
    return list((values if varies(values) else values[:1]).tolist())


def _unique(name: str, kind: str, taken: set[str]) -> str:
    """In PyPSA a line and a transformer, or a generator and a store, may share a name."""
    while name in taken:
        name = f"{name} ({kind})"
    taken.add(name)
    return name


class _Converter:
    def __init__(self, network: Any, hours: float) -> None:
        self.network = network
        self.hours = hours
        self.problem = Problem(name=network.name)
        self.refusals = Refusals()
        self.parts = {kind: Components(network, kind, self.refusals) for kind in _CARRIED}
        self.resource_names = set(self.parts["Generator"].names)
        self.branch_names: set[str] = set()
        self.constraint_names: set[str] = set()

    def convert(self) -> Message:
        self.problem.demand.period_minutes = 60 * self.hours
        self.problem.demand.period_labels.extend(time_labels(self.network.snapshots))
        self.problem.network.base_mva = BASE_MVA
        self.add_buses()
        self.add_generators()
        self.add_storage_units()
        self.add_stores()
        self.add_branches(self.parts["Line"])
        self.add_branches(self.parts["Transformer"])
        self.add_links()
        self.add_global_constraints()
        for parts in self.parts.values():
            parts.refuse_unread()
        for others in self.network.components.values():
            if others.name not in _CARRIED + _WITHOUT_EFFECT:
                self.refusals.add(others.name, others.static.index, "Merit has no such component")
        self.refusals.raise_if_any()
        return self.problem

    def add_constraint(self, name: str, kind: str, **fields: Any) -> None:
        self.problem.constraints.add(name=_unique(name, kind, self.constraint_names), **fields)

    def add_buses(self) -> None:
        buses, loads = self.parts["Bus"], self.parts["Load"]
        buses.ignore("v_nom", "x", "y")
        load_mw = {name: np.zeros(len(self.network.snapshots)) for name in buses.names}
        at = loads.static("bus")
        loads.refuse([bus not in load_mw for bus in at], "its bus does not exist")
        for bus, sign, mw in zip(at, loads.static("sign"), loads.series("p_set")):
            if bus in load_mw:
                load_mw[bus] -= sign * mw
        for i, (name, mw) in enumerate(load_mw.items()):
            # One whole list tells how many periods there are.
            self.problem.network.buses.add(name=name, load_mw=_by_period(mw) if i else mw.tolist())

    def power_limits(self, parts: Components) -> tuple[Any, Any]:
        """In MW by snapshot. A `p_set` pins both."""
        p_nom = parts.static("p_nom")
        parts.refuse(~np.isfinite(p_nom), "p_nom is not finite")
        p_nom = np.nan_to_num(p_nom, posinf=0)[:, None]
        p_set = parts.series("p_set")
        low = np.fmax(parts.series("p_min_pu") * p_nom, p_set)
        high = np.fmin(parts.series("p_max_pu") * p_nom, p_set)
        return low, high

    def add_generators(self) -> None:
        parts = self.parts["Generator"]
        low, high = self.power_limits(parts)
        committable = parts.static("committable").astype(bool)
        parts.refuse(committable & ~np.isnan(parts.series("p_set")).all(axis=1),
                     "p_set is set on a committable generator")
        parts.refuse((low > high).any(axis=1), "p_min_pu or p_set is above p_max_pu")
        linear, quadratic = parts.series("marginal_cost"), parts.series("marginal_cost_quadratic")
        constant = parts.series("stand_by_cost") * committable[:, None]
        buses = parts.static("bus")
        for i, name in enumerate(parts.names):
            unit = self.problem.units.add(name=name, bus=buses[i], min_mw=low[i].min(),
                                          max_mw=high[i].max())
            if varies(low[i]):
                unit.availability.min_mw.extend(low[i].tolist())
            if varies(high[i]):
                unit.availability.max_mw.extend(high[i].tolist())
            _set_cost(unit, constant[i], linear[i], quadratic[i])
        self.add_commitment(parts, committable)
        self.add_ramps(parts, committable)
        for name, least, most in zip(parts.names, parts.static("e_sum_min"),
                                     parts.static("e_sum_max")):
            if np.isfinite(least) or np.isfinite(most):
                self.add_constraint(f"{name} e_sum", parts.kind, over_horizon=True,
                                    terms=[{"unit": name, "weight": 1}],
                                    min=[least] if np.isfinite(least) else [],
                                    max=[most] if np.isfinite(most) else [])

    def add_commitment(self, parts: Components, committable: Any) -> None:
        min_up, min_down = parts.static("min_up_time"), parts.static("min_down_time")
        up, down = parts.static("up_time_before"), parts.static("down_time_before")
        start_cost, stop_cost = parts.static("start_up_cost"), parts.static("shut_down_cost")
        parts.refuse(committable & (up > 0) & (down > 0) & (down < min_down),
                     "both up_time_before and down_time_before are set")
        for i in np.flatnonzero(committable):
            unit = self.problem.units[int(i)]
            unit.initially_online = bool(up[i] > 0)
            unit.commitment.min_up_hours = min_up[i] * self.hours
            unit.commitment.min_down_hours = min_down[i] * self.hours
            unit.commitment.stop_cost = stop_cost[i]
            if before := up[i] or down[i]:
                unit.commitment.hours_in_initial_state = before * self.hours
            if start_cost[i]:
                unit.commitment.start_costs.add(cost=start_cost[i])

    def add_ramps(self, parts: Components, committable: Any) -> None:
        """PyPSA gives them as shares of p_nom in a snapshot, and takes 1 for a missing partner."""
        p_nom, p_init = parts.static("p_nom"), parts.static("p_init")
        was_up = parts.static("up_time_before") > 0
        least = parts.series("p_min_pu").min(axis=1)
        bound_by_pypsa = np.zeros(len(p_nom), dtype=bool)
        for direction, transition, limit_field in [("up", "start_up", "startup_limit_mw"),
                                                   ("down", "shut_down", "shutdown_limit_mw")]:
            ramp = parts.constant(f"ramp_limit_{direction}")
            limit = parts.static(f"ramp_limit_{transition}")
            is_limited = ~(np.isnan(ramp) & np.isnan(limit))
            ramp, limit = np.nan_to_num(ramp, nan=1), np.nan_to_num(limit, nan=1)
            parts.refuse(is_limited & ~committable & ~was_up,
                         "it has ramp limits and an up_time_before of 0, but is not committable")
            bound_by_pypsa |= is_limited & committable & (limit - ramp > least + 1e-9)
            for i in np.flatnonzero(is_limited):
                unit = self.problem.units[int(i)]
                setattr(unit, f"ramp_{direction}_mw_per_hour", ramp[i] * p_nom[i] / self.hours)
                if committable[i]:
                    setattr(unit, limit_field, limit[i] * p_nom[i])
                if was_up[i] and not np.isnan(p_init[i]):
                    unit.initial_mw = p_init[i]
        if names := [name for name, bound in zip(parts.names, bound_by_pypsa) if bound]:
            warnings.warn(
                f"for the generators {names[:MAX_NAMES]}, a start-up or shut-down limit exceeds "
                "p_min_pu plus the ramp limit. PyPSA then also forbids stopping from, or starting "
                "at, a low output. Merit does not, so its cost may be lower.", InputWarning,
                stacklevel=5)

    def add_storage(self, parts: Components, initial_mwh: Any, is_cyclic: Any,
                    **fields: Any) -> None:
        loss, buses = parts.constant("standing_loss"), parts.static("bus")
        parts.refuse((loss >= 1) & ~is_cyclic & (initial_mwh != 0), "standing_loss is 1")
        for i, name in enumerate(parts.names):
            storage = self.problem.storage.add(
                name=_unique(name, parts.kind, self.resource_names), bus=buses[i],
                self_discharge_per_hour=loss[i],
                **{field: values[i] for field, values in fields.items()})
            if not is_cyclic[i]:
                # PyPSA takes no standing loss from the initial level.
                kept = (1 - loss[i]) ** self.hours if loss[i] < 1 else 1
                storage.initial_mwh = initial_mwh[i] / kept

    def add_storage_units(self) -> None:
        parts = self.parts["StorageUnit"]
        p_nom, inflow = parts.static("p_nom"), parts.series("inflow")
        parts.refuse((inflow < 0).any(axis=1), "inflow is negative")
        max_charge_mw = 0 - parts.constant("p_min_pu") * p_nom
        self.add_storage(parts, parts.static("state_of_charge_initial"),
                         parts.static("cyclic_state_of_charge").astype(bool),
                         max_charge_mw=max_charge_mw,
                         max_discharge_mw=parts.constant("p_max_pu") * p_nom,
                         max_mwh=parts.static("max_hours") * p_nom,
                         # A reservoir that cannot pump is often given an efficiency of 0.
                         charge_efficiency=np.where(max_charge_mw == 0, 1,
                                                    parts.constant("efficiency_store")),
                         discharge_efficiency=parts.constant("efficiency_dispatch"),
                         discharge_price=parts.constant("marginal_cost"),
                         inflow_mw=[_by_period(mw) if mw.any() else [] for mw in inflow])

    def add_stores(self) -> None:
        parts = self.parts["Store"]
        e_nom, initial = parts.static("e_nom"), parts.static("e_initial")
        parts.refuse(~np.isfinite(e_nom), "e_nom is not finite")
        low, high = parts.constant("e_min_pu") * e_nom, parts.constant("e_max_pu") * e_nom
        # A store has no limit on its power, and at this one it fills or empties in a period.
        power = (abs(low) + abs(high) + abs(initial)) / self.hours
        self.add_storage(parts, initial, parts.static("e_cyclic").astype(bool), min_mwh=low,
                         max_mwh=high, max_charge_mw=power, max_discharge_mw=power)

    def add_branches(self, parts: Components) -> None:
        parts.ignore("x", "r", "g", "b", "num_parallel", "model", "tap_ratio", "tap_side",
                     "tap_position")
        for attribute in ("v_ang_min", "v_ang_max"):
            parts.refuse(abs(parts.static(attribute)) < 360, f"{attribute} is set")
        from_bus, to_bus = parts.static("bus0"), parts.static("bus1")
        # PyPSA's per-unit values are on 1 MVA. In a DC grid, resistance divides the flows.
        is_ac = self.parts["Bus"].table["carrier"].reindex(from_bus).to_numpy() == "AC"
        reactance = BASE_MVA * np.where(is_ac, parts.static("x_pu_eff"), parts.static("r_pu_eff"))
        limit = parts.series("s_max_pu") * parts.static("s_nom")[:, None]
        for i, name in enumerate(parts.names):
            branch = self.problem.network.branches.add(
                name=_unique(name, parts.kind, self.branch_names), from_bus=from_bus[i],
                to_bus=to_bus[i], reactance_pu=reactance[i])
            if varies(limit[i]):
                branch.limit_by_period_mw.extend(limit[i].tolist())
            elif limit[i, 0] != np.inf:
                branch.limit_mw = limit[i, 0]

    def add_links(self) -> None:
        parts = self.parts["Link"]
        # These count only for committable links, which are refused.
        parts.ignore("stand_by_cost", "start_up_cost", "shut_down_cost", "min_up_time",
                     "min_down_time", "up_time_before", "down_time_before", "p_init")
        parts.ignore(*(name for name in parts.table if name.startswith("efficiency")))
        low, high = self.power_limits(parts)
        efficiency, price = parts.constant("efficiency"), parts.constant("marginal_cost")
        parts.refuse((efficiency <= 0) | (efficiency > 1), "efficiency is not in (0, 1]")
        parts.refuse((low < 0).any(axis=1) & ((efficiency != 1) | (price != 0)),
                     "run backward, its efficiency or marginal_cost would be a gain; "
                     "use one link for each direction")
        from_bus, to_bus = parts.static("bus0"), parts.static("bus1")
        for i, name in enumerate(parts.names):
            self.problem.network.links.add(
                name=name, from_bus=from_bus[i], to_bus=to_bus[i], min_mw=low[i].min(),
                max_mw=high[i].max(), loss_fraction=1 - efficiency[i], price=price[i])
            if varies(low[i]) or varies(high[i]):
                self.add_constraint(f"{name} flow", parts.kind, terms=[{"link": name, "weight": 1}],
                                    min=_by_period(low[i]), max=_by_period(high[i]))

    def per_mwh(self, attribute: str, is_limited: bool) -> Any:
        """What each generator uses or emits of a carrier's attribute, for each MWh of output."""
        generators, carriers = self.parts["Generator"], self.network.components["Carrier"].static
        of_fuel = carriers[attribute].reindex(generators.static("carrier")).fillna(0).to_numpy()
        efficiency = generators.series("efficiency")
        is_known = (of_fuel != 0) & ~varies(efficiency) & (efficiency[:, 0] != 0)
        if is_limited:
            generators.refuse((of_fuel != 0) & ~is_known,
                              f"efficiency changes with time or is 0, and {attribute} is limited")
            self.refuse_depletion(carriers.index[carriers[attribute].fillna(0) != 0])
        elif (is_known != (of_fuel != 0)).any():
            return np.zeros(len(of_fuel))  # No total is better than a part of it.
        return np.divide(of_fuel, efficiency[:, 0], out=np.zeros(len(of_fuel)), where=is_known)

    def refuse_depletion(self, carriers: Any) -> None:
        for kind, cyclic in [("StorageUnit", "cyclic_state_of_charge"), ("Store", "e_cyclic")]:
            table = self.parts[kind].table
            self.parts[kind].refuse(table["carrier"].isin(carriers) & ~table[cyclic].astype(bool),
                                    "a global constraint counts its final level")

    def add_emissions(self, pollutant: str, rates: Any) -> None:
        for unit, rate in zip(self.problem.units, rates):
            if rate:
                unit.emissions.add(pollutant=pollutant, tonnes_per_mwh=rate)

    def add_global_constraints(self) -> None:
        parts, generators = self.parts["GlobalConstraint"], self.parts["Generator"]
        parts.ignore("investment_period", "bus", "carrier_attribute", "sense", "constant")
        attributes = self.network.components["Carrier"].static.columns
        for name, limit in parts.table.iterrows():
            attribute, sense, constant = limit.carrier_attribute, limit.sense, limit.constant
            if limit.type == "operational_limit":
                rates = (generators.static("carrier") == attribute).astype(float)
                self.refuse_depletion([attribute])
            elif limit.type == "primary_energy" and attribute in attributes:
                rates = self.per_mwh(attribute, is_limited=True)
            else:
                self.refusals.add(parts.kind, [name], f"it is a {limit.type} of {attribute}")
                continue
            if not np.isnan(limit.investment_period):
                self.refusals.add(parts.kind, [name], "investment_period is set")
            is_new = all(attribute != known.name for known in self.problem.pollutants)
            if limit.type == "primary_energy" and sense == "<=" and is_new:
                self.add_emissions(attribute, rates)
                self.problem.pollutants.add(name=attribute, max_tonnes=constant)
            elif rates.any():
                self.add_constraint(
                    str(name), parts.kind, over_horizon=True,
                    terms=[{"unit": unit, "weight": rate}
                           for unit, rate in zip(generators.names, rates) if rate],
                    min=[] if sense == "<=" else [constant],
                    max=[] if sense == ">=" else [constant])
        if all(known.name != CO2 for known in self.problem.pollutants):
            self.add_emissions(CO2, self.per_mwh(CO2, is_limited=False))


def _set_cost(unit: Message, constant: Any, linear: Any, quadratic: Any) -> None:
    if varies(constant) or varies(quadratic):
        for terms in zip(constant, linear, quadratic):
            unit.period_costs.add(polynomial=dict(zip(["constant", "linear", "quadratic"], terms)))
        return
    unit.polynomial.constant = constant[0]
    unit.polynomial.quadratic = quadratic[0]
    if varies(linear):
        unit.added_price.extend(linear.tolist())
    else:
        unit.polynomial.linear = linear[0]
