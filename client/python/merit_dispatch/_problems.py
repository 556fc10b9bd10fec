"""Turns paths, dicts and DataFrames into a `Problem`. Files and tables go through `merit convert`,
so that Python and the command line read them alike."""

import json
import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from google.protobuf import json_format

from ._api import Message, Problem
from ._errors import BadInput, MeritError
from ._programs import find_program, run_merit

# A path or a case's name, a dict of fields or of DataFrames, a DataFrame of units, or a message.
Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | pd.DataFrame | Message
# MW in each period.
Load: TypeAlias = float | Sequence[float] | pd.Series


def load(source: Source, *, demand: Load | None = None, flags: Sequence[str] = ()) -> Message:
    """The source as a new `Problem`, which may be changed and solved.

    `demand` replaces its demand; a Series with times for an index also gives the periods their
    length and labels. `flags` are those of `merit convert`, such as `["--n-1"]`.
    """
    if isinstance(flags, str):
        raise BadInput(f"flags must be a list of words, such as {flags.split()}")
    if demand is None and not flags and (problem := _without_merit(source)) is not None:
        return problem
    with tempfile.TemporaryDirectory(prefix="merit-") as folder:
        arguments = ["convert", _as_path(source, Path(folder)), *map(str, flags)]
        if demand is not None:
            arguments += _demand_flags(demand, Path(folder), flags)
        problem = json_format.Parse(run_merit(arguments, scratch=folder), Problem())
    if isinstance(demand, pd.Series) and _is_by_time(demand):
        problem.demand.period_labels[:] = time_labels(demand.index)
    return problem


def save(source: Source, path: str | os.PathLike[str]) -> None:
    """Writes a problem: NAME.xlsx is a workbook, NAME/ a folder of CSV files, the rest JSON."""
    run_merit(["convert", "-", "--output", _argument(path)], stdin=_json(load(source)))


def time_labels(times: pd.Index) -> list[str]:
    return [str(time) for time in _timestamps(times)]


def _timestamps(times: pd.Index) -> pd.Index:
    return times.to_timestamp() if isinstance(times, pd.PeriodIndex) else times


def parse_fields(fields: Mapping[str, Any], message: Message) -> Message:
    """Fills a message from a dict in the form of its JSON, in which lists may be arrays."""
    try:
        return json_format.ParseDict(_plain(fields), message)
    except (json_format.ParseError, TypeError) as error:
        raise BadInput(str(error)) from None


def _plain(value: Any) -> Any:
    if isinstance(value, (float, int, str)):
        return value
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, (list, tuple, range)):
        return [_plain(item) for item in value]
    return str(value) if isinstance(value, pd.Timestamp) else value


def _json(problem: Message) -> str:
    return str(json_format.MessageToJson(problem, preserving_proto_field_name=True, indent=None))


def _has_tables(source: Source) -> bool:
    return isinstance(source, Mapping) and any(
        isinstance(value, pd.DataFrame) for value in source.values())


def _without_merit(source: Source) -> Message | None:
    if isinstance(source, pd.DataFrame) or _has_tables(source):
        return None
    if isinstance(source, Mapping):
        return parse_fields(source, Problem())
    if isinstance(source, (str, os.PathLike)):
        return _json_file_if_merit_is_missing(Path(source))
    if getattr(getattr(source, "DESCRIPTOR", None), "full_name", "") != "merit.v1.Problem":
        raise BadInput("a problem is a path, a dict, a DataFrame or a Problem, not "
                       f"{type(source).__name__}; for a PyPSA network, call from_pypsa")
    return Problem.FromString(source.SerializeToString())


def _json_file_if_merit_is_missing(path: Path) -> Message | None:
    """So that a machine that only talks to a server needs no program."""
    if path.suffix != ".json":
        return None
    try:
        find_program("merit")
        return None
    except MeritError:
        pass
    try:
        return json_format.Parse(path.read_text(encoding="utf-8-sig"), Problem())
    except (OSError, ValueError, json_format.ParseError) as error:
        raise BadInput(f"{path}: {error}") from None


def _argument(path: str | os.PathLike[str]) -> str:
    text = os.path.expanduser(path)
    return "./" + text if text.startswith("-") else text


def _as_path(source: Source, folder: Path) -> str:
    if isinstance(source, (str, os.PathLike)):
        return _argument(source)
    if isinstance(source, pd.DataFrame):
        _with_names(source).to_csv(folder / "units.csv", index=False)
        return str(folder / "units.csv")
    if _has_tables(source):
        (folder / "tables").mkdir()
        for name, table in source.items():
            _write_table(str(name), table, folder / "tables")
        return str(folder / "tables")
    (folder / "problem.json").write_text(_json(_without_merit(source)), encoding="utf-8")
    return str(folder / "problem.json")


def _is_by_time(table: pd.DataFrame | pd.Series) -> bool:
    return isinstance(table.index, (pd.DatetimeIndex, pd.PeriodIndex))


def _demand_flags(demand: Load, folder: Path, flags: Sequence[str]) -> list[str]:
    try:
        mw = np.atleast_1d(np.asarray(demand, dtype=float))
    except (TypeError, ValueError):
        raise BadInput("demand must be a number, a list of numbers or a Series") from None
    if mw.ndim != 1 or not np.isfinite(mw).all():
        raise BadInput("demand must have one finite number for each period")
    (folder / "demand.json").write_text(json.dumps(mw.tolist()))
    arguments = ["--demand", str(folder / "demand.json")]
    if not isinstance(demand, pd.Series) or not _is_by_time(demand) or len(demand) < 2:
        return arguments
    if any(flag.startswith("--period-minutes") for flag in map(str, flags)):
        return arguments
    times = _timestamps(demand.index)
    minutes = set((times[1:] - times[:-1]) / pd.Timedelta(minutes=1))
    if len(minutes) > 1 or not min(minutes) > 0:
        raise BadInput("the times of demand must rise in equal steps")
    return [*arguments, "--period-minutes", str(minutes.pop())]


def _with_names(table: pd.DataFrame) -> pd.DataFrame:
    """With its index as a column, unless that only counts the rows."""
    if any(name is not None for name in table.index.names):
        is_repeated = all(name in table.columns for name in table.index.names)
        return table if is_repeated else table.reset_index()
    if pd.api.types.is_integer_dtype(table.index) or "name" in table.columns:
        return table
    return table.rename_axis("name").reset_index()


def _cell(value: Any) -> Any:
    """Text that a table's reader would trim or skip goes in quotes."""
    if isinstance(value, str) and value and not re.fullmatch(r"\w([ -~\w]*[!-~\w])?", value):
        return value if value.startswith("#") and value[1:].isdigit() else json.dumps(
            value, ensure_ascii=False)
    # A column of whole numbers with a gap is one of floats, and bus 1.0 is not bus 1.
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _write_table(name: str, table: Any, folder: Path) -> None:
    if not re.fullmatch(r"#?[\w ]+", name):
        raise BadInput(f"{name!r} is not the name of a table")
    if name == "system" and isinstance(table, (Mapping, pd.Series)):
        table = pd.DataFrame(list(table.items()), columns=["setting", "value"], dtype=object)
    if not isinstance(table, pd.DataFrame):
        raise BadInput(f"beside DataFrames, {name!r} must be a DataFrame too, not "
                       f"{type(table).__name__}; settings go in a dict under \"system\"")
    if not name.lower().startswith("profile"):
        table = _with_names(table)
    else:
        if _is_by_time(table):
            table = table.assign(time=time_labels(table.index))
        if "period" not in table.columns and len(table.columns) == 1:
            # Alone in its row, a missing value would read as a blank line.
            table = table.assign(period=range(1, len(table) + 1))
    cells = [[_cell(value) for value in row] for row in table.astype(object).to_numpy()]
    headings = [text if str(text).startswith("#") else _cell(text) for text in table.columns]
    with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
        file.write("sep=,\n")
        pd.DataFrame(cells, columns=headings, dtype=object).to_csv(file, index=False)
