"""Help, mistakes on the command line, and output that cannot be written."""

import os
import re
import subprocess

import pytest

from support.programs import CASES, MERIT, ROOT, environment, merit_json, run_merit

COMMANDS = "solve check cases compare convert jobs watch cancel replay monitor health".split()


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help_with_an_example(command):
    assert f"\n  {command} " in run_merit("--help").stdout
    text = run_merit(command, "--help").stdout
    assert f"merit {command}" in text.split("Examples:")[1]
    assert run_merit("help", command).stdout == text


@pytest.mark.parametrize("words", ["help", "help help", "help --help", "-h -h"])
def test_help_on_help_is_the_overview(words):
    assert "Commands:" in run_merit(*words.split()).stdout


@pytest.mark.parametrize("word", ["--version", "-V", "version"])
def test_the_version_answers_to_its_usual_names(word):
    assert re.fullmatch(r"merit \d+\.\d+\.\d+\n", run_merit(word).stdout)


def test_the_manuals_name_every_flag():
    manuals = "".join((ROOT / "docs" / name).read_text()
                      for name in ("cli.md", "files.md", "monitor.md"))
    flags = {flag for command in COMMANDS
             for flag in re.findall(r"--[a-z-]+", run_merit(command, "--help").stdout)}
    assert len(flags) > 40
    assert flags <= set(re.findall(r"--[a-z-]+", manuals))


@pytest.mark.parametrize("words, message", [
    ("", "name a command"),
    ("slove", 'did you mean "solve"?'),
    ("solve", "PROBLEM is required"),
    ("solve sinha-40-1050", 'did you mean "sinha-40-10500"?'),
    ("solve wood", 'did you mean "wood-3-850"?'),
    ("solve missing/file.json", "missing/file.json"),
    ("solve wood-3-850 extra", '"extra" is one argument too many'),
    ("solve --algoritm pso wood-3-850", 'did you mean "--algorithm"?'),
    ("solve wood-3-850 --timelimit=1", 'did you mean "--time-limit"?'),
    ("solve wood-3-850 --algorithm nelder", 'did you mean "nelder-mead"?'),
    ("solve wood-3-850 --format xml", "one of table, json, csv"),
    ("solve wood-3-850 --seed", "--seed: needs a value"),
    ("solve wood-3-850 --report --all", "--report: needs a value"),
    ("solve wood-3-850 --seed -1", '--seed: "-1" is not a whole number'),
    ("solve wood-3-850 --trials 0", '--trials: "0" is not a whole number from 1'),
    ("solve wood-3-850 --trials 2.5", '"2.5" is not a whole number'),
    ("solve wood-3-850 --gap nan", '--gap: "nan" is not a number'),
    ("solve wood-3-850 --time-limit soon", "such as 10s"),
    ("solve wood-3-850 --time-limit 0", "above 0"),
    ("solve wood-3-850 --unserved-price -5", "0 or more"),
    ("solve wood-3-850 --period 2", "there is no period 2"),
    ("solve wood-3-850 --unit G4", 'no unit is named "G4"'),
    ("solve wood-3-850 --period 1 --format csv", "need --format table"),
    ("solve wood-3-850 --tls", "--tls needs --server"),
    ("solve wood-3-850 --server localhost", "HOST:PORT"),
    ("solve wood-3-850 --set inertia=1", "pso.initial_inertia=0.8"),
    ("solve wood-3-850 --set pso.initial_inertai=1", 'did you mean "initial_inertia"?'),
    ("solve wood-3-850 --set penalty.form=cubic", "one of absolute, quadratic"),
    ("solve wood-3-850 --algorithm pso --set pso.initial_inertia=99", "--set pso.initial_inertia"),
    ("solve wood-3-850 --algorithm de --set pso.social_weight=1", "the algorithm is de"),
    ("solve wood-3-850 --constraints slack", "--constraints is for the search"),
    ("solve wood-3-850 --algorithm pso --population 1", "--population is 1"),
    ("solve wood-3-850 --gap x%", '--gap: "x" is not a number'),
    ("solve wood-3-850 --unit=--all", 'no unit is named "--all"'),
    ("compare wood-3-850 --algorithm de --population 1", "--population is 1"),
    ("check wood-3-850 missing.csv", "missing.csv"),
    ("compare wood-3-850 --algorithm exact", "reference"),
    ("compare wood-3-850 --algorithm de --set pso.social_weight=1", "no pairing names pso"),
])
def test_a_mistake_is_named_and_exits_with_2(words, message):
    done = run_merit(*words.split(), expect=2)
    assert message in done.stderr
    assert done.stdout == ""


def test_an_error_shows_control_characters_as_text():
    assert '"\\x1b[2J"' in run_merit("solve", "\x1b[2J", expect=2).stderr


def test_cases_lists_every_file_with_its_size_and_credit():
    cases = {case["name"]: case for case in merit_json("cases")["cases"]}
    assert set(cases) == {path.stem for path in CASES.glob("*/*.json")}
    assert cases["gaing-15-2630"] == {
        "name": "gaing-15-2630", "units": 15, "periods": 1, "peak_demand_mw": 2630,
        "features": ["zones", "ramps", "losses"], "published_by": "Gaing 2003", "table": "read"}
    assert cases["ded-3-zones"]["table"] == "recalled, not confirmed"
    assert re.search(r"orero-110 +Orero and Irving 1997 +recalled\n", run_merit("cases").stdout)


def solve_into(stdout, *words):
    return subprocess.run([MERIT, "solve", "wood-3-850", *words], stdout=stdout, text=True,
                          stderr=subprocess.PIPE, env=environment())


@pytest.mark.parametrize("demand, code", [("850", 0), ("9000", 1)])
def test_a_closed_pipe_is_quiet_and_keeps_the_exit_code(demand, code):
    reader, writer = os.pipe()
    os.close(reader)
    done = solve_into(writer, "--demand", demand)
    os.close(writer)
    assert (done.returncode, done.stderr) == (code, "")


def test_a_full_disk_is_an_error_but_the_other_outputs_are_written(tmp_path):
    with open("/dev/full", "w") as full:
        done = solve_into(full, "--report", tmp_path / "report.html")
    assert done.returncode == 2
    assert "No space left" in done.stderr
    assert "wood-3-850" in (tmp_path / "report.html").read_text()
    assert "8,194.3561" in run_merit("solve", "wood-3-850", "--trace", "/dev/full", expect=2).stdout


def test_a_bad_output_path_is_refused_before_solving(tmp_path):
    for path in (tmp_path / "missing" / "report.html", tmp_path):
        done = run_merit("solve", "wood-3-850", "--report", path, expect=2)
        assert f"cannot write {path}" in done.stderr
        assert done.stdout == ""


def test_no_file_is_lost_to_a_failed_solve_or_to_its_own_output(tmp_path):
    problem, report = tmp_path / "problem.json", tmp_path / "report.html"
    run_merit("convert", "wood-3-850", "-o", problem)
    before = problem.read_text()
    report.write_text("earlier")
    run_merit("solve", problem, "--report", report, "--trials", 5, expect=2)
    done = run_merit("solve", problem, "--trace", "problem.json", cwd=tmp_path, expect=2)
    assert "will not overwrite" in done.stderr
    assert (problem.read_text(), report.read_text()) == (before, "earlier")
    assert sorted(tmp_path.iterdir()) == [problem, report]
