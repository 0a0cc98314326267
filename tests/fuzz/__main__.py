"""`python -m tests.fuzz [--seconds N] [TARGET]...`: coverage-guided fuzzing with atheris."""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.fuzz.parsers import PARSERS

NAMES = [*PARSERS, "import"]


def survives(name, seconds):
    """In a process of its own, which libFuzzer ends. The folder is kept if there is a finding."""
    folder = tempfile.mkdtemp(prefix=f"adjourn-fuzz-{name}-")
    command = [sys.executable, "-m", "tests.fuzz.worker", name, folder, str(seconds)]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if done.returncode:
        print(*(done.stderr + done.stdout).splitlines()[-60:], sep="\n")
        print(f"{name}: FAILED; the input is in {Path(folder)}", flush=True)
        return False
    runs, edges = re.findall(r"#(\d+)\s+DONE\s+cov: (\d+)", done.stderr)[-1]
    print(f"{name}: {int(runs):,} executions in {seconds} s, {edges} edges", flush=True)
    shutil.rmtree(folder)
    return True


parser = argparse.ArgumentParser(prog="python -m tests.fuzz")
parser.add_argument("targets", nargs="*", metavar="TARGET", help=f"of {', '.join(NAMES)} (all)")
parser.add_argument("--seconds", type=int, default=40, help="for each target (40)")
arguments = parser.parse_args()
if set(arguments.targets) - set(NAMES):
    parser.error(f"the targets are {', '.join(NAMES)}")
if arguments.seconds < 1:
    parser.error("--seconds must be 1 or more")
results = [survives(name, arguments.seconds) for name in arguments.targets or NAMES]
sys.exit(not all(results))
