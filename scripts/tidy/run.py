"""Runs clang-tidy on C++ files, skipping those that it has already found clean.

A clean result is remembered under ~/.cache/merit/tidy by a digest of all that decides it: the
tool, its configuration, the flags, and the contents of the file and of every header it reads.
The checkout's path is left out of the digest, so all checkouts on a machine share the results.
"""

import argparse
import functools
import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "merit" / "tidy"
CLANG = "clang++-14"
TIDY = "clang-tidy-14"
CONFIG = ROOT / ".clang-tidy"
PLUGIN_SOURCE = Path(__file__).resolve().with_name("skip_system_headers.cc")
PLUGIN_FLAGS = ["-std=c++17", "-isystem", "/usr/lib/llvm-14/include"]
# The build's flags are written for GCC.
TOLERATE_GCC_FLAGS = ["-Wno-unknown-warning-option", "-Qunused-arguments"]


@dataclass(frozen=True)
class Verdict:
    cached: bool = False
    complaint: str = ""


def run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, capture_output=True, text=True, errors="replace")


def digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).replace(str(ROOT), "<root>").encode()).hexdigest()


@functools.cache
def file_digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def compile_flags(build_dir: Path) -> dict[Path, list[str]]:
    """Each source's flags, without the compiler, the output and the input."""
    flags: dict[Path, list[str]] = {PLUGIN_SOURCE: PLUGIN_FLAGS}
    for entry in json.loads((build_dir / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        flags.setdefault(Path(entry["file"]).resolve(), words[1:words.index("-o")])
    return flags


def build_plugin(version: str) -> Path:
    plugin = CACHE / f"{digest(version, file_digest(PLUGIN_SOURCE))}.so"
    if not plugin.exists():
        draft = plugin.with_suffix(f".{os.getpid()}")
        subprocess.run([CLANG, *PLUGIN_FLAGS, "-shared", "-fPIC", PLUGIN_SOURCE, "-o", draft],
                       check=True)
        draft.replace(plugin)
    return plugin


def check(source: Path, flags: list[str], plugin: Path) -> Verdict:
    flags = flags + TOLERATE_GCC_FLAGS
    scan = run(CLANG, "-M", "-MT", "target", *flags, source)
    if scan.returncode != 0:
        return Verdict(complaint=scan.stderr)
    inputs = [CONFIG, *map(Path, shlex.split(scan.stdout.replace("\\\n", " "))[1:])]
    stamp = CACHE / digest(plugin.name, *flags, *(f"{path} {file_digest(path)}" for path in inputs))
    if stamp.exists():
        return Verdict(cached=True)

    tidy = run(TIDY, "--quiet", f"--load={plugin}", f"--config-file={CONFIG}", source, "--", *flags)
    if tidy.returncode != 0:
        return Verdict(complaint=tidy.stdout or f"{source}: clang-tidy failed\n{tidy.stderr}")
    # A file that was edited meanwhile may not be the one that was checked.
    if all(file_digest.__wrapped__(path) == file_digest(path) for path in inputs):
        stamp.touch()
    return Verdict()


def sources_for(path: Path, known: list[Path]) -> list[Path]:
    """A header is checked through one source that includes it, its own if it has one."""
    if path.suffix != ".h":
        return [path]
    if path.with_suffix(".cc").exists():
        return [path.with_suffix(".cc")]
    include = f'"{path.relative_to(ROOT)}"'
    return [source for source in known if source.exists() and include in source.read_text()][:1]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build-dir", type=Path, required=True)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("files", type=Path, nargs="+")
    args = parser.parse_args()

    CACHE.mkdir(parents=True, exist_ok=True)
    plugin = build_plugin(run(CLANG, "-dumpversion").stdout + run(TIDY, "--version").stdout)
    flags = compile_flags(args.build_dir)
    # Programs that other projects build, such as the examples, see what the library's tests see.
    outside_flags = flags[ROOT / "tests/support/problems.cc"]
    sources = sorted({source for path in args.files
                      for source in sources_for(path.resolve(), list(flags))})

    cached = failed = 0
    with ThreadPoolExecutor(args.jobs) as pool:
        for verdict in pool.map(lambda source: check(source, flags.get(source, outside_flags),
                                                     plugin), sources):
            print(verdict.complaint, end="", flush=True)
            cached += verdict.cached
            failed += bool(verdict.complaint)
    print(f"clang-tidy: {len(sources)} files, {cached} known to be clean, {failed} with findings")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
