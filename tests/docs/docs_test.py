"""The README's commands and examples work as shown, and the manual's links lead somewhere."""

import os
import re
import subprocess
import sys

import pytest

from support.programs import MERIT, PATIENCE_SECONDS, ROOT, environment

README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").rglob("*.md"))]
GUIDES = sorted((ROOT / "docs" / "guides").glob("*.md"))
FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.M | re.S)
SHOWN_ADDRESS = "127.0.0.1:50051"


def blocks(page):
    return FENCE.findall(page.read_text())


def prose(page):
    return FENCE.sub("", page.read_text())


def anchors(page):
    titles = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def shell(script, folder):
    path = f"{MERIT.parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(["bash", "-eo", "pipefail", "-c", script], cwd=folder, text=True,
                          capture_output=True, stdin=subprocess.DEVNULL, timeout=PATIENCE_SECONDS,
                          env=environment({"PATH": path}))
    assert done.returncode == 0, f"{script}\n{done.stdout}{done.stderr}"
    return done.stdout


def test_the_readme_s_commands_run_and_print_what_it_shows(meritd, tmp_path):
    commands = outputs = 0
    for language, text in blocks(README):
        if language == "sh" and re.search(r"^merit ", text, re.M):
            # The test's own server stands in for the one that the README starts.
            script = re.sub(r"^meritd .*\n", "", text, flags=re.M)
            printed = shell(script.replace(SHOWN_ADDRESS, meritd.address), tmp_path)
            commands += 1
        elif language == "text":
            assert text.strip() in printed
            outputs += 1
    assert commands >= 3 and outputs >= 1


@pytest.mark.parametrize("page", GUIDES, ids=lambda page: page.stem)
def test_each_guide_runs_and_prints_what_it_shows(page, meritd, tmp_path):
    def code(wanted):
        return "".join(text for language, text in blocks(page) if language == wanted)

    for name in ("client", "proto"):
        (tmp_path / name).symlink_to(ROOT / name)
    (tmp_path / "guide.py").write_text(code("python"))
    script = re.sub(r"^(meritd|sudo apt-get) .*\n", "", code("sh"), flags=re.M)
    printed = shell(f"{script.replace(SHOWN_ADDRESS, meritd.address)}{sys.executable} guide.py",
                    tmp_path)
    shown = [text.strip() for language, text in blocks(page) if language == "text"]
    assert shown
    for text in shown:
        assert text in re.sub(r" +$", "", printed, flags=re.M)


def test_the_scripts_that_the_readme_names_can_be_run():
    names = set(re.findall(r"scripts/\w+", README.read_text()))
    assert {"scripts/demo", "scripts/test"} <= names
    for name in names:
        assert shell(f"{name} --help", ROOT).strip()


def test_the_readme_lists_every_page():
    assert [page for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in prose(README)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_within_the_project_has_its_target(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
