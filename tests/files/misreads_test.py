"""Tables that invite a misreading. Each is read rightly, or refused with a flag that does so."""

import datetime
import json
import re
import shlex
import zipfile
from pathlib import Path

import openpyxl
import pytest

from support.programs import merit_json, run_merit

FAULTS = Path(__file__).parent / "faults"
UNITS = FAULTS / "two-units.csv"


def convert(*args, **options):
    return json.loads(run_merit("convert", *args, **options).stdout)


def refusal(*args):
    return run_merit("solve", *args, expect=2).stderr.splitlines()[-1]


def hinted_flags(message):
    """Each --column that a message shows, as a shell would split it."""
    return [shlex.split(flag) for flag in re.findall(r"--column (?:'[^']*'|\w+=\w+)", message)]


@pytest.mark.parametrize("table, flags, cost", [
    ("warning-cut-off.csv", ["--demand", 100], 1100),
    ("heat-rate-and-variable-cost.csv", ["--demand", 400], 11000),
    ("heat-rate.csv", ["--demand", 150], 4150),
    ("heat-curve.csv", ["--demand", 850, "--a-is", "constant"], 8194.36),
    ("pypsa-generators.csv", ["--demand", 180], 5000),
])
def test_a_unit_table_gives_its_cost(table, flags, cost):
    assert merit_json("solve", FAULTS / table, *flags)["cost"] == pytest.approx(cost, abs=0.01)


@pytest.mark.parametrize("table, demand, cost", [("fractions.csv", 400, 8800),
                                                 ("genx-headings.csv", 150, 3500)])
def test_shares_are_asked_about_and_the_flags_shown_read_them(table, demand, cost):
    message = refusal(FAULTS / table, "--demand", demand)
    assert "look like shares of the maximum" in message
    flags = sum(hinted_flags(message.split("if they are MW")[0]), [])
    assert merit_json("solve", FAULTS / table, "--demand", demand, *flags)["cost"] == (
        pytest.approx(cost))


def test_unknown_headings_are_listed_and_a_flag_settles_them():
    command = [FAULTS / "id-limit-cost.csv", "--demand", 150]
    message = refusal(*command)
    assert '"id", "limit", "cost"' in message and "--column max_mw=HEADING" in message
    assert merit_json("solve", *command, "--column", "max_mw=limit")["cost"] == pytest.approx(3500)
    assert '"id", "limit", "cost"' in refusal(*command, "--column", "max_mw=cap")
    assert "is no field" in refusal(*command, "--column", "biggest=limit")
    assert "a unit table" in refusal("wood-3-850", "--column", "max_mw=limit")


def test_no_kind_of_warning_is_cut_and_all_stand_beside_the_verdict():
    command = ["solve", FAULTS / "warning-cut-off.csv", "--demand", 100]
    texts = "\n".join(warning["text"] for warning in merit_json(*command)["warnings"])
    done = run_merit(*command)
    for shown in (texts, done.stderr, " ".join(done.stdout.split())):
        assert '"note21"' in shown and "no column gives the minimum" in shown


def test_a_formula_whose_writer_stored_a_zero_is_refused():
    message = refusal(FAULTS / "formula-never-computed.xlsx", "--demand", 150)
    assert "line 4, column 4" in message and "recalculate" in message


def test_a_merged_cell_holds_for_each_of_its_rows():
    units = convert(FAULTS / "merged-ramp.xlsx")["units"]
    assert [unit["ramp_up_mw_per_hour"] for unit in units] == [10, 10, 10]


def test_a_merged_title_stays_a_title_and_a_merged_figure_spreads_sideways(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Fleet"], ["Unit", "Pmax", "Linear", "UR", "DR"], ["A", 90, 7, 30]):
        book.active.append(row)
    book.active.merge_cells("A1:E1")
    book.active.merge_cells("D3:E3")
    book.save(tmp_path / "a.xlsx")
    assert convert(tmp_path / "a.xlsx")["units"][0]["ramp_down_mw_per_hour"] == 30


def test_escaped_characters_are_spelt_out():
    units = convert(FAULTS / "line-break-in-heading.xlsx")["units"]
    assert [(unit["name"], unit.get("min_mw", 0)) for unit in units] == [
        ("A", 0), ("B", 0), ("C", 40)]


def test_a_hidden_row_draws_a_warning():
    done = run_merit("solve", FAULTS / "hidden-row.xlsx", "--demand", 150)
    assert "line 2: hidden rows are read" in done.stderr


@pytest.mark.parametrize("code", ["[HH]:MM", "[h]:mm:ss", "[mm]:ss", "[ss]", "mm:ss.0",
                                  "h:mm AM/PM", "[$-F400]h:mm:ss", "[Blue]hh\\.mm"])
def test_every_time_format_sets_the_period(tmp_path, code):
    book = openpyxl.Workbook()
    book.active.append(["hour", "demand"])
    for row in range(3):
        book.active.append([row / 96, 100])
        book.active.cell(row + 2, 1).number_format = code
        book.active.cell(row + 2, 2).number_format = "0.0 MWh"
    book.save(tmp_path / "load.xlsx")
    demand = convert(UNITS, "--demand", tmp_path / "load.xlsx")["demand"]
    assert (demand["mw"], demand["period_minutes"]) == ([100, 100, 100], 15)


def test_dates_counted_from_1904_keep_their_day(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = datetime.datetime(1904, 1, 1)
    for hour in (1, 2):
        book.active.append([datetime.datetime(2026, 2, 3, hour), 100])
    book.save(tmp_path / "load.xlsx")
    assert b"date1904" in zipfile.ZipFile(tmp_path / "load.xlsx").read("xl/workbook.xml")
    labels = convert(UNITS, "--demand", tmp_path / "load.xlsx")["demand"]["period_labels"]
    assert labels[0].startswith("2026-02-03 ")


@pytest.mark.parametrize("table, mw", [
    ("elapsed-hours.xlsx", [100, 101, 102, 103, 104, 105]),
    ("load-newest-first.csv", [90, 120, 150]),
    ("load-day-by-hour.csv", [*range(103, 127), *range(104, 128)]),
    ("load-spring-gap.csv", [120, 115, 110]),
])
def test_a_load_table_gives_its_hours(table, mw):
    demand = convert(UNITS, "--demand", FAULTS / table)["demand"]
    assert (demand["mw"], demand["period_minutes"]) == (mw, 60)
    assert len(demand["period_labels"]) == len(mw)


@pytest.mark.parametrize("table, chosen, mw", [
    ("load-by-area.csv", [0], [130, 140]),
    ("load-by-bus.csv", [0], [135]),
    ("load-by-zone.csv", [0, 1], [130, 140]),
    ("load-forecast-and-actual.csv", [0], [110, 105]),
    ("load-forecast-and-actual.csv", [1], [120, 115]),
])
def test_a_doubtful_load_table_shows_the_flags_that_read_it(table, chosen, mw):
    for more in ([], ["--period-minutes", 60]):
        message = refusal(UNITS, "--demand", FAULTS / table, *more)
        assert "--period-minutes" not in message
    flags = sum((hinted_flags(message)[i] for i in chosen), [])
    assert convert(UNITS, "--demand", FAULTS / table, *flags)["demand"]["mw"] == mw


def test_a_load_shape_is_not_taken_for_megawatts(tmp_path):
    (tmp_path / "shape.csv").write_text("hour,load\n1,0.6\n2,1\n")
    assert "looks like shares" in refusal(UNITS, "--demand", tmp_path / "shape.csv")
    (tmp_path / "shape.csv").write_text("hour,load (MW)\n1,0.6\n2,1\n")
    assert convert(UNITS, "--demand", tmp_path / "shape.csv")["demand"]["mw"] == [0.6, 1]


def test_the_body_of_a_request_gives_its_problem_and_its_options():
    body = json.dumps({"problem": convert("wood-3-850"),
                       "options": {"algorithm": "ALGORITHM_PSO", "seed": "7", "iterations": 5,
                                   "timeLimit": "90.5s"}})
    used = merit_json("solve", "-", "--iterations", 9, "--time-limit", 80, input=body)["options"]
    assert [used[key] for key in ("algorithm", "seed", "iterations", "time_limit")] == [
        "ALGORITHM_PSO", "7", 9, "80s"]
    assert merit_json("solve", "-", input=body)["options"]["time_limit"] == "90.500s"
    assert "leaves out" in run_merit("convert", "-", input=body).stderr


@pytest.mark.parametrize("separator, spell", [(", ", "{}"), (",", "{}.0"), (";", "{}")])
def test_a_row_for_each_day_reads_the_same_however_it_was_saved(tmp_path, separator, spell):
    original = FAULTS / "load-day-by-hour.csv"
    rows = [line.split(",") for line in original.read_text().splitlines()]
    (tmp_path / "days.csv").write_text("".join(
        separator.join(row[:3] + [spell.format(cell) for cell in row[3:]]) + "\n" for row in rows))
    assert (convert(UNITS, "--demand", tmp_path / "days.csv")["demand"]["mw"]
            == convert(UNITS, "--demand", original)["demand"]["mw"])


@pytest.mark.parametrize("header", ["Pmax,Heat rate,Fuel price （$/MMBtu）",
                                    "Pmax,Heat rate,Fuel price ($/MMBtu)\nMW,,$"])
def test_a_fuel_price_is_found_under_other_spellings_of_its_unit(header):
    assert convert("-", input=header + "\n90,8,3\n")["units"][0]["polynomial"] == {"linear": 24}


def test_an_uptime_is_not_taken_for_a_minimum_run():
    done = run_merit("convert", "-", input="Pmax,linear,Uptime\n90,7,98\n", expect=2)
    assert "min_up_hours" in done.stderr
