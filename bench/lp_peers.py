"""HiGHS (through highspy or SciPy) and Clp (through its C interface) on a `Program`."""
import ctypes
import ctypes.util
import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, sparse

import peers
from dispatch_lp import Program

HIGHS_OPTIMAL, HIGHS_INFEASIBLE = 7, 8
HIGHS_METHODS = {"dual simplex": "simplex", "interior point": "ipm"}
CLP_METHODS = {"dual simplex": "Clp_initialDualSolve", "primal simplex": "Clp_initialPrimalSolve",
               "barrier": "Clp_initialBarrierNoCrossSolve"}


@dataclass
class Answer:
    cost: float  # Infinite if infeasible; NaN if the solver gave up.
    seconds: float  # Inside the solver alone.
    method: str


def arrays(program: Program) -> tuple[Any, ...]:
    """The matrix by columns, the four fields of the columns and the two of the rows."""
    row, column, value = zip(*program.entries) if program.entries else ((), (), ())
    columns = program.columns or [(0, 0, 0, 0)]
    matrix = sparse.csc_matrix((value, (row, column)), (len(program.rows), len(columns)), float)
    return matrix, *(np.array(field, float) for field in (*zip(*columns), *zip(*program.rows)))


def highs(program: Program, method: str = "dual simplex", seconds: float = 20,
          **options: object) -> Answer:
    matrix, low, high, linear, quadratic, row_low, row_high = arrays(program)
    assert not quadratic.any(), "HiGHS is given linear costs only"
    settings = {"solver": HIGHS_METHODS[method], "time_limit": float(seconds),
                "output_flag": False, **options}
    if peers.HAS_HIGHSPY:
        if "presolve" in options:
            settings["presolve"] = "on" if options["presolve"] else "off"
        solver = peers.load_highs(matrix, linear, (low, high), (row_low, row_high), [], settings)
        start = time.perf_counter()
        solver.run()
        took = time.perf_counter() - start
        found = {"status": int(solver.getModelStatus()), "fun": solver.getObjectiveValue()}
    else:
        rows, equal = matrix.tocsr(), row_low == row_high
        capped, floored = ~equal & np.isfinite(row_high), ~equal & np.isfinite(row_low)
        sides = {"A_eq": rows[equal], "b_eq": row_high[equal],
                 "A_ub": sparse.vstack([rows[capped], -rows[floored]]),
                 "b_ub": np.concatenate([row_high[capped], -row_low[floored]])}
        limits: dict[str, object] = {"time_limit": float(seconds), **options}
        # Here the time includes SciPy's own checks and copies.
        start = time.perf_counter()
        solved = optimize.linprog(linear, **sides, bounds=np.column_stack([low, high]),
                                  method="highs-ds" if method == "dual simplex" else "highs-ipm",
                                  options=limits)
        took = time.perf_counter() - start
        found = {"status": {0: HIGHS_OPTIMAL, 2: HIGHS_INFEASIBLE}.get(solved.status),
                 "fun": solved.fun}
    cost = math.inf if found["status"] == HIGHS_INFEASIBLE else math.nan
    if found["status"] == HIGHS_OPTIMAL:
        cost = found["fun"] + program.constant
    return Answer(cost, took, method)


def clp(program: Program, method: str = "dual simplex", seconds: float = 20) -> Answer:
    library = ctypes.CDLL(ctypes.util.find_library("Clp"))
    library.Clp_newModel.restype = ctypes.c_void_p
    library.Clp_objectiveValue.restype = ctypes.c_double
    matrix, low, high, linear, quadratic, row_low, row_high = arrays(program)
    model = ctypes.c_void_p(library.Clp_newModel())
    library.Clp_setLogLevel(model, 0)
    library.Clp_setMaximumSeconds(model, ctypes.c_double(seconds))
    fields = (matrix.indptr, matrix.indices, matrix.data, low, high, linear, row_low, row_high)
    library.Clp_loadProblem(model, len(low), len(row_low), *(field.ctypes for field in fields))
    if quadratic.any():
        hessian = sparse.diags(2 * quadratic, format="csc")
        library.Clp_loadQuadraticObjective(model, len(low), hessian.indptr.ctypes,
                                           hessian.indices.ctypes, hessian.data.ctypes)
    start = time.perf_counter()
    getattr(library, CLP_METHODS[method])(model)
    took = time.perf_counter() - start
    cost = {0: library.Clp_objectiveValue(model) + program.constant, 1: math.inf}.get(
        library.Clp_status(model), math.nan)
    library.Clp_deleteModel(model)
    return Answer(cost, took, method)


def fastest(peer: Callable[[Program, str, float], Answer], methods: Iterable[str],
            programs: Iterable[Program], cost: float, tolerance: float = 1e-6) -> Answer:
    """The peer's quickest way to `cost`, as the median of three runs."""
    best: tuple[Answer, Program] | None = None
    for program in programs:
        for method in methods:
            answer = peer(program, method, 2 * best[0].seconds if best else 20)
            right = abs(answer.cost - cost) <= tolerance * abs(cost)
            if right and (best is None or answer.seconds < best[0].seconds):
                best = answer, program
    if best is None:
        raise SystemExit(f"no method of the peer reaches Merit's cost of {cost!r}")
    runs = [peer(best[1], best[0].method, 20) for _ in range(3)]
    return sorted(runs, key=lambda run: run.seconds)[1]
