"""The experiments of the five papers: their settings, and the figures that they print."""
from dataclasses import dataclass, field

from harness import Json


@dataclass(frozen=True)
class Experiment:
    case: str
    optimizer: str
    handler: str
    size: tuple[int, int] | None  # Population and iterations; None where the paper gives none.
    # As printed, since the digits say how closely they can be compared. Empty if not printed.
    best: str = ""
    mean: str = ""
    deviation: str = ""
    options: Json = field(default_factory=dict)
    remark: str = ""


def both(case: str, swarm: tuple[int, int], swarm_figures: str, evolution: tuple[int, int],
         evolution_figures: str) -> list[Experiment]:
    swarm_best, swarm_mean = swarm_figures.split()
    evolution_best, evolution_mean = evolution_figures.split()
    return [Experiment(case, "pso", "incremental-rate", swarm, swarm_best, swarm_mean),
            Experiment(case, "de", "incremental-rate", evolution, evolution_best, evolution_mean)]


INCREMENTAL_RATE = [
    *both("gaing-6-1263-li", (10, 30), "15442.7291 15442.7291", (30, 100), "15442.7291 15442.7291"),
    *both("gaing-15-2630-noramp-li", (100, 100), "32548.0642 32548.0744",
          (40, 200), "32548.0690 32548.0826"),
    *both("gaing-15-2630-li", (100, 100), "32692.4628 32692.4632",
          (40, 200), "32692.4628 32692.4630"),
    *both("su-20-2000-lossless", (400, 800), "50531.7791 50531.7791",
          (60, 1000), "50531.7791 50531.7848"),
    *both("su-20-2500-lossless", (400, 800), "60152.5294 60152.5296",
          (60, 1000), "60152.5294 60152.5294"),
    *both("taipower-38-6000", (400, 800), "9417235.8314 9417235.9133",
          (60, 1000), "9417236.0676 9417274.0645"),
    *both("orero-110-15000", (600, 1000), "197988.3030 197993.8500",
          (60, 1000), "197988.6591 197992.1345"),
    *both("korea-140-convex", (800, 1000), "1557462.2098 1557463.0007",
          (60, 1000), "1557463.0646 1557464.3502"),
]

MISMATCH = [
    Experiment("yasar-3-210", "pso", "mismatch", (30, 100), "3199.01", "3199.01", "0.0006"),
    Experiment("yasar-3-210", "pso", "penalty", (30, 100), "3199.01", "3231.67", "27.5249"),
    Experiment("ieee30-6-283", "pso", "mismatch", (30, 100), "925.49", "", "0.474979"),
    Experiment("ieee30-6-283", "pso", "penalty", (30, 100), "927.28", "", "17.50099"),
]

CHEMOTACTIC = [
    Experiment("gaing-6-1263-cec", "chemotactic-de", "penalty", None,
               "15444.1564", "15444.7815", "0.0147"),
    Experiment("sinha-13b-1800", "chemotactic-de", "penalty", None,
               "17960.3966", "17960.6258", "0.1371"),
    Experiment("sinha-13b-1800", "chemotactic-de", "mismatch", None, remark="not in the paper"),
    Experiment("sinha-13b-1800", "chemotactic-de", "penalty", (50, 10_000),
               options={"penalty": {"weight": 1}, "chemotactic_de": {"crossover_rate": 0.5}},
               remark="weight 1, CR 0.5"),
]


def clpso(case: str, size: tuple[int, int], best: str, mean: str) -> Experiment:
    return Experiment(case, "clpso", "slack", size, best, mean, options={"slack": {"unit": "G1"}})


CLPSO = [
    clpso("sinha-13-1800", (50, 100), "17972.92", "18012.86"),
    clpso("sinha-13-2520", (50, 100), "24177.73", "24812.39"),
    clpso("sinha-40-10500", (200, 200), "121527.17", "122489.28"),
    clpso("sinha-40-9000", (200, 200), "103330.27", "103991.52"),
    clpso("sinha-40-7500", (200, 200), "88532.14", "89417.64"),
    clpso("ded-10", (500, 500), "1028737", "1050290"),
    clpso("gaing-6-1263-bonly", (50, 100), "15442.66", "15616.55"),
    clpso("gaing-15-2630", (50, 100), "32560.92", "32866.73"),
    clpso("gaing-15-2630-noramp", (50, 100), "32560.92", "32866.73"),
    Experiment("sinha-40-10500", "clpso", "slack", (200, 200),
               remark="not in the paper: the widest unit as slack, which is the default"),
    Experiment("sinha-40-10500", "clpso", "slack", (200, 200),
               options={"slack": {"unit": "G1", "balance_weight": 15}}, remark="ψ1 = 15"),
    Experiment("ded-10", "clpso", "slack", (500, 500), remark="ψ1 = 25, ψ2 = 10",
               options={"slack": {"unit": "G1", "balance_weight": 25, "ramp_weight": 10}}),
]

NELDER_MEAD = [
    *(Experiment(case, "nelder-mead", "mismatch", None, best) for case, best in (
        ("wood-3-850", "8194.2646"), ("dhillon-6", "18719.57"), ("su-20-2500", "62451.957"),
        ("walters-3-850", "8234.073"), ("sinha-13-1800", "17968.1"), ("ded-5-loss", "47285.6"))),
    Experiment("ded-3-zones", "nelder-mead", "mismatch", None,
               remark="the paper prints 99087.6, but its data are not confirmed to be these"),
]

# Each paper's table, with its number of trials.
PAPERS = {"incremental-rate": (INCREMENTAL_RATE, 50), "mismatch": (MISMATCH, 30),
          "chemotactic": (CHEMOTACTIC, 30), "clpso": (CLPSO, 50), "nelder-mead": (NELDER_MEAD, 30)}
