"""Problems small enough to solve by hand, one for each thing that the views must show."""


def unit(name, price, **fields):
    return {"name": name, "max_mw": 100, "polynomial": {"linear": price}} | fields


def with_battery():
    """The battery moves 30 MWh from the cheap night to the evening, and is then empty."""
    battery = {"name": "Cell", "max_charge_mw": 40, "max_discharge_mw": 40, "max_mwh": 30,
               "initial_mwh": 0}
    return {"units": [unit("A", 10), unit("B", 50)], "storage": [battery],
            "demand": {"mw": [60, 140], "period_labels": ["night", "evening"]}}


def with_reserves():
    """A gives up 40 $/MWh of energy for the upward product; the downward one costs its offer."""
    products = [{"name": "spin", "required_mw": [30], "offers": [{"resource": "A"}]},
                {"name": "foot", "direction": "DIRECTION_DOWN", "required_mw": [5],
                 "offers": [{"resource": "B", "price": 3.5}]}]
    return {"units": [unit("A", 10), unit("B", 50)], "reserves": products,
            "demand": {"mw": [90, 95]}}


def with_commitment():
    """B starts for 500 $ and runs at its minimum, at a loss, in the two middle periods."""
    peaker = unit("B", 30, min_mw=40, commitment={"start_costs": [{"cost": 500}]})
    return {"units": [unit("A", 10), peaker], "demand": {"mw": [80, 120, 130, 90]}}


def with_limits():
    """The plant limit holds A to 60 MW, and the cap holds B to 50 MWh in all."""
    coal = unit("B", 20, emissions=[{"pollutant": "CO2", "tonnes_per_mwh": 1}])
    return {"units": [unit("A", 10), coal, unit("C", 50)], "demand": {"mw": [100, 100]},
            "constraints": [{"name": "plant", "terms": [{"unit": "A", "weight": 1}], "max": [60]}],
            "pollutants": [{"name": "CO2", "price": 5, "max_tonnes": 50}]}


def two_buses(load_mw, branches, **network):
    ends = {"from_bus": "N", "to_bus": "S", "reactance_pu": 0.1}
    buses = [{"name": "N"}, {"name": "S", "load_mw": load_mw}]
    return {"units": [unit("A", 10, bus="N", max_mw=200), unit("B", 50, bus="S")],
            "network": {"buses": buses, "branches": [ends | one for one in branches]} | network}


def with_outage(load_mw=(110,)):
    """If `two` trips, `one` may carry 75 MW."""
    return two_buses(load_mw, [{"name": "one", "limit_mw": 60, "emergency_limit_mw": 75},
                               {"name": "two", "limit_mw": 60}],
                     contingencies=[{"name": "storm", "branches": ["two"]}])


def with_overload():
    """The last 5 MW can only come over a full line."""
    return two_buses([165], [{"name": "tie", "limit_mw": 60}]) | {
        "shortage_prices": {"overload": 2000}}


def with_link_losses_and_a_dead_bus():
    """N's power loses a fifth on its way, E hangs on a link, and nothing reaches `dead`."""
    problem = two_buses([80], [{"name": "tie"}],
                        links=[{"name": "cable", "from_bus": "S", "to_bus": "E", "max_mw": 50}])
    problem["network"]["buses"][0]["loss_factor"] = 0.2
    problem["network"]["buses"] += [{"name": "E", "load_mw": [20]}, {"name": "dead"}]
    return problem


def with_warning():
    """A is above its maximum, and cannot ramp down to it in five minutes."""
    stuck = unit("A", 20, initial_mw=125, ramp_down_mw_per_hour=120)
    return {"real_time": True, "units": [stuck, unit("B", 40)],
            "demand": {"mw": [150], "period_minutes": 5}}
