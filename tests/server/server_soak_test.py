"""The short form of bench/soak.py."""

import subprocess
import sys

from support.programs import BUILD_DIR, ROOT, environment


def test_mixed_calls_leave_no_wrong_answer_and_no_busy_worker():
    done = subprocess.run([sys.executable, ROOT / "bench" / "soak.py", "--calls", "3000"],
                          env=environment({"MERIT_BUILD_DIR": str(BUILD_DIR)}), text=True,
                          capture_output=True, timeout=900)
    assert done.returncode == 0, done.stderr
    assert "3,000 from 64 clients" in done.stdout
