"""Makes `merit_dispatch` import from the checkout, and run the programs that were just built."""

import os
import sys

import pytest

from support.programs import MERIT, ROOT

sys.path.insert(0, str(ROOT / "client" / "python"))


@pytest.fixture(autouse=True)
def built_programs(monkeypatch):
    for name in list(os.environ):
        if name.startswith("MERIT_"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("MERIT_BIN", str(MERIT.parent))
