#!/usr/bin/python3
"""Which peers this Python has, and HiGHS through highspy. As a program, it prints the versions."""
import importlib.metadata
import importlib.util
import platform
from typing import Any

HAS_HIGHSPY = importlib.util.find_spec("highspy") is not None
HAS_SCIP = importlib.util.find_spec("pyscipopt") is not None


def load_highs(matrix: Any, cost: Any, columns: tuple[Any, Any], rows: tuple[Any, Any],
               integer: Any, options: dict[str, object]) -> Any:
    """A silent HiGHS on one thread, ready to run. `columns` and `rows` are (lows, highs)."""
    import highspy

    highs, by_column = highspy.Highs(), matrix.tocsc()
    for name, value in [("output_flag", False), ("threads", 1), *options.items()]:
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refuses the option {name} = {value!r}")
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = cost
    lp.col_lower_, lp.col_upper_ = columns
    lp.row_lower_, lp.row_upper_ = rows
    lp.a_matrix_.start_, lp.a_matrix_.index_ = by_column.indptr, by_column.indices
    lp.a_matrix_.value_ = by_column.data
    if any(integer):
        lp.integrality_ = [highspy.HighsVarType(int(flag)) for flag in integer]
    highs.passModel(lp)
    return highs


def highs_name() -> str:
    if HAS_HIGHSPY:
        return f"HiGHS {importlib.metadata.version('highspy')}"
    return f"HiGHS as in SciPy {importlib.metadata.version('scipy')}"


def scip_name() -> str:
    if not HAS_SCIP:
        return "no SCIP"
    import pyscipopt

    model = pyscipopt.Model()
    return f"SCIP {model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"


def pypsa_name() -> str:
    if not importlib.util.find_spec("pypsa"):
        return "no PyPSA"
    return f"PyPSA {importlib.metadata.version('pypsa')}"


if __name__ == "__main__":
    print(f"Python {platform.python_version()}, {highs_name()}, {scip_name()}, {pypsa_name()}")
