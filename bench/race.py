"""Times Merit on one thread, alone or beside schedule_reference.py, and checks what both find."""
import statistics
import sys
from dataclasses import dataclass, field

import harness
import peers
from harness import Json, duration

MERIT_COLUMNS = ["Cost ($)", "Merit, cold", "Merit, warm", "Peak memory"]
PEER_COLUMNS = ["HiGHS", "Ratio, warm"]
TIMING = ("Merit has one thread, and its time includes the audit. Cold is a new process's first "
          "solve; warm is the median of repeats, which solves of over 2 s go without.")


def measure(problem: Json, seconds: float) -> Json:
    """Merit's result with the median `solve_seconds`, and the first solve's `cold_seconds`."""
    options = {"threads": 1, "time_limit": f"{seconds:g}s"}
    result = harness.solve(problem, options)
    result["cold_seconds"] = cold = result["solve_seconds"]
    if cold < 2:
        repeats = 11 if cold < 0.2 else 3
        result["solve_seconds"] = harness.solve(problem, options, repeats)["solve_seconds"]
    return result


def merit_cells(result: Json) -> list[str]:
    cost = f"{result['cost']:,.2f}" if result["periods"] else "no schedule"
    if result["periods"] and result["status"] != "STATUS_OPTIMAL":
        cost += f", gap {result['gap']:.1e}" if "gap" in result else ", no bound"
    return [cost, duration(result["cold_seconds"]), duration(result["solve_seconds"]),
            f"{result['peak_megabytes']:,.0f} MB"]


@dataclass
class Race:
    """One table. A fault is kept until `finish`, so that it does not cost the later rows."""
    merit_seconds: float
    peer_seconds: float = 0
    ratios: list[float] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def method(self) -> str:
        if not peers.HAS_HIGHSPY:
            return f"{TIMING} HiGHS is left out, as this Python has no highspy."
        return (f"{TIMING} {peers.highs_name()} runs `schedule_reference.py` on one thread for at "
                f"most {self.peer_seconds:g} s, and only its solver time counts.")

    def compare(self, name: str, result: Json, cost: float, source: str) -> None:
        if result["status"] == "STATUS_OPTIMAL" and not harness.is_same_cost(result["cost"], cost):
            self.faults.append(f"{name}: Merit's cost is {result['cost']!r}, {source} {cost!r}")

    def alone(self, name: str, problem: Json, optimum: float | None = None) -> Json:
        result = measure(problem, self.merit_seconds)
        if result["status"] != "STATUS_OPTIMAL":
            self.faults.append(f"{name}: Merit ended as {result['status']}")
        if optimum is not None:
            self.compare(name, result, optimum, "the known optimum")
        return result

    def beside_highs(self, name: str, problem: Json, optimum: float | None = None) -> list[str]:
        ours = self.alone(name, problem, optimum)
        if not peers.HAS_HIGHSPY:
            return [f"`{name}`", *merit_cells(ours), "not run", ""]
        import schedule_reference

        theirs = schedule_reference.solve(problem, self.peer_seconds)
        if "cost" in theirs:
            self.compare(name, ours, theirs["cost"], "HiGHS's")
        elif theirs["status"] == "STATUS_INFEASIBLE":
            self.faults.append(f"{name}: HiGHS finds it infeasible")
        note, ratio = "" if "cost" in theirs else "over ", ""
        if ours["status"] == "STATUS_OPTIMAL":
            self.ratios.append(theirs["solver_seconds"] / ours["solve_seconds"])
            ratio = note + harness.ratio(self.ratios[-1])
        return [f"`{name}`", *merit_cells(ours), note + duration(theirs["solver_seconds"]), ratio]

    def finish(self) -> None:
        if len(self.ratios) > 2:
            print(f"The median ratio is {harness.ratio(statistics.median(self.ratios))}.\n")
        if self.faults:
            sys.exit("\n".join(self.faults))
