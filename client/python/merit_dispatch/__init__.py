"""Economic dispatch with a proven bound: the Python client of Merit.

    import merit_dispatch as md

    result = md.solve("island")
    print(result.status, result.cost)
    print(result.output_mw)
"""

from ._api import Problem
from ._client import Client, Progress, Stream, solve, stream
from ._errors import BadInput, InputWarning, MeritError
from ._problems import load, save
from ._pypsa import from_pypsa
from ._result import Result

__all__ = ["BadInput", "Client", "InputWarning", "MeritError", "Problem", "Progress", "Result",
           "Stream", "from_pypsa", "load", "save", "solve", "stream"]
