"""Reads a PyPSA network's components, and notes each attribute that Merit cannot follow."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ._errors import BadInput

# Inputs that have no bearing on a dispatch of fixed capacities.
_IRRELEVANT = set("""
    name type carrier control active build_year lifetime capital_cost overnight_cost discount_rate
    fom_cost weight q_set length terrain_factor unit location v_mag_pu_set v_mag_pu_min v_mag_pu_max
    p_nom_min p_nom_max p_nom_set s_nom_min s_nom_max s_nom_set e_nom_min e_nom_max e_nom_set
    state_of_charge_initial_per_period cyclic_state_of_charge_per_period e_initial_per_period
    e_cyclic_per_period""".split())
MAX_NAMES = 5


class Refusals:
    """Gathers every reason, so that the user learns them all at once."""

    def __init__(self) -> None:
        self._names: dict[tuple[str, str], list[str]] = {}

    def add(self, kind: str, names: Iterable[object], reason: str) -> None:
        for name in names:
            self._names.setdefault((kind, reason), []).append(repr(str(name)))

    def raise_if_any(self) -> None:
        lines = []
        for (kind, reason), names in self._names.items():
            more = f" and {len(names) - MAX_NAMES} more" if len(names) > MAX_NAMES else ""
            lines.append(f"  {kind} {', '.join(names[:MAX_NAMES])}{more}: {reason}")
        if lines:
            raise BadInput("\n".join(["Merit cannot carry these over from PyPSA:", *lines]))


class Components:
    """The active components of one kind. Each attribute is read as an array, one entry for each."""

    def __init__(self, network: Any, kind: str, refusals: Refusals) -> None:
        self.kind = kind
        self._network = network
        self._refusals = refusals
        self._all = network.components[kind]
        static = self._all.static
        self.table = static[static["active"]] if "active" in static else static
        self.names = [str(name) for name in self.table.index]
        self._read: set[str] = set()

    def refuse(self, where: Any, reason: str) -> None:
        self._refusals.add(self.kind, self.table.index[np.asarray(where, dtype=bool)], reason)

    def ignore(self, *attributes: str) -> None:
        self._read.update(attributes)

    def static(self, attribute: str) -> Any:
        self._read.add(attribute)
        return self.table[attribute].to_numpy()

    def series(self, attribute: str) -> Any:
        """A row for each component, and a column for each snapshot."""
        self._read.add(attribute)
        dense = self._network.get_switchable_as_dense(self.kind, attribute)
        return dense[self.table.index].to_numpy(dtype=float).T

    def constant(self, attribute: str) -> Any:
        """Of an attribute that PyPSA lets vary, and Merit does not."""
        values = self.series(attribute)
        self.refuse(varies(values), f"{attribute} changes with time")
        return values[:, 0]

    def refuse_unread(self) -> None:
        """Covers attributes that later versions of PyPSA add, too."""
        for attribute, facts in self._all.defaults.iterrows():
            if (attribute in self._read or attribute in _IRRELEVANT or attribute not in self.table
                    or not facts["status"].startswith("Input")):
                continue
            values = self.series(attribute) if facts["varying"] else self.static(attribute)[:, None]
            default = facts["default"]
            differs = ~pd.isna(values) & (values != "") if pd.isna(default) else values != default
            self.refuse(np.any(differs, axis=1), f"{attribute} is set")


def varies(values: Any) -> Any:
    first = values[..., :1]
    return ((values != first) & ~(np.isnan(values) & np.isnan(first))).any(axis=-1)
