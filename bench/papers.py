"""Reruns the five papers' experiments and tests their two claims, for docs/papers.md."""
import argparse
import bisect
import functools
import json
import re
import statistics
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence

from harness import ROOT, Json, duration, load_case, solve, three_figures
from paper_experiments import INCREMENTAL_RATE, PAPERS, Experiment
from searching import run_trials, search_options

PAGE = ROOT / "docs" / "papers.md"
ANSWERS: dict[str, Json] = {
    key.split("/")[1]: answer
    for key, answer in json.loads((ROOT / "tests/data/expected.json").read_text()).items()}
HANDLERS = ("incremental-rate", "mismatch", "slack", "penalty")
CLOSE = 1e-4  # A cost within this share of the optimum counts as converged.


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (header, *rows)]
    lines.insert(1, "|" + "---|" * len(header))
    return "\n".join(lines)


def money(cost: float) -> str:
    return f"{cost:.4f}"


def note(experiment: Experiment, optimum: float | None) -> str:
    """Says if the printed best is below the optimum by more than one unit in its last digit."""
    digit = 10.0 ** -len(experiment.best.partition(".")[2])
    if experiment.best and optimum is not None and float(experiment.best) < optimum - digit:
        return "the paper's best is below the optimum"
    return experiment.remark


def rerun(experiment: Experiment, trial_count: int) -> list[str]:
    options = search_options(experiment.optimizer, experiment.handler, trials=trial_count,
                             polish=True, **experiment.options)
    if experiment.size:
        options["population"], options["iterations"] = experiment.size
    result = run_trials(load_case(experiment.case), options)
    trials, used = result["trials"], result["options"]
    if trials["feasible"] != trial_count:
        sys.exit(f"{experiment.case}: {trials['feasible']} of {trial_count} trials are feasible")
    optimum = ANSWERS[experiment.case].get("optimum")
    return [f"`{experiment.case}`", f"{experiment.optimizer}, {experiment.handler}",
            f"{used['population']} × {used['iterations']}",
            experiment.best or "–", experiment.mean or "–", experiment.deviation or "–",
            money(trials["best"]), money(trials["mean"]), money(trials["stddev"]),
            duration(result["trial_seconds"]),
            money(trials["polished_best"]), money(trials["polished_mean"]),
            money(optimum) if optimum else f"≤ {ANSWERS[experiment.case]['best_known']}",
            note(experiment, optimum)]


def paper_table(paper: str) -> str:
    experiments, trial_count = PAPERS[paper]
    return table(["Case", "Search", "Size", "Paper: best", "mean", "deviation", "Merit: best",
                  "mean", "deviation", "time", "Polished: best", "mean", "Optimum", "Note"],
                 (rerun(experiment, trial_count) for experiment in experiments))


def steadiness_rows() -> Iterator[list[str]]:
    for case in ("yasar-3-210", "ieee30-6-283", "sinha-13-1800", "sinha-40-10500"):
        def run(handler: str, **more: object) -> Json:
            return solve(load_case(case), search_options("pso", handler, trials=500, **more))

        default = run("penalty")
        weight = default["options"]["penalty"]["weight"]
        results = [run("mismatch"), run("penalty", penalty={"weight": weight / 2}), default,
                   run("penalty", penalty={"weight": weight * 10})]
        yield [f"`{case}`", *(f"{three_figures(trials['stddev'])} "
                              f"({three_figures(trials['mean'] - ANSWERS[case]['optimum'])})"
                              for trials in (result["trials"] for result in results))]


def steadiness_table() -> str:
    return table(["Case", "mismatch", "penalty, half the weight", "penalty",
                  "penalty, ten times the weight"], steadiness_rows())


def iterations_to_converge(experiment: Experiment, handler: str) -> str:
    """Cuts the same runs short at different points, and bisects on their median cost."""
    assert experiment.size
    population, iterations = experiment.size
    options = search_options(experiment.optimizer, handler, population=population,
                             iterations=iterations, trials=11)
    if experiment.optimizer == "pso":
        options["pso"] = {"cognitive_weight": 1.5, "social_weight": 1.5, "initial_inertia": 0.5,
                          "final_inertia": 0.2}
    goal = ANSWERS[experiment.case]["optimum"] * (1 + CLOSE)

    def converged(after: int) -> bool:
        result = solve(load_case(experiment.case),
                       options | {"max_evaluations": population * (after + 1)})
        return bool(statistics.median(t["cost"] for t in result["trials"]["each"]) <= goal)

    low, high = 0, 0
    while not converged(high):
        if high == iterations:
            return "never"
        low, high = high, min(iterations, 4 * high + 4)
    return str(bisect.bisect_left(range(high), True, low, key=converged))


def convergence_table() -> str:
    return table(["Case", "Optimizer", *HANDLERS],
                 ([f"`{experiment.case}`", experiment.optimizer,
                   *(iterations_to_converge(experiment, handler) for handler in HANDLERS)]
                  for experiment in INCREMENTAL_RATE))


TABLES: dict[str, Callable[[], str]] = {
    **{paper: functools.partial(paper_table, paper) for paper in PAPERS},
    "steadiness": steadiness_table, "convergence": convergence_table}


def write_table(name: str, text: str) -> None:
    place = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    page, count = place.subn(lambda found: f"{found[1]}\n{text}\n\n{found[2]}", PAGE.read_text())
    if count != 1:
        sys.exit(f"{PAGE} has no place for the table {name}")
    PAGE.write_text(page)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=TABLES, default=list(TABLES))
    parser.add_argument("--write", action="store_true", help="also put the tables into the page")
    arguments = parser.parse_args()
    for name in arguments.only:
        text = TABLES[name]()
        print(f"## Papers: {name}\n\n{text}\n", flush=True)
        if arguments.write:
            write_table(name, text)


if __name__ == "__main__":
    main()
