"""The figures of docs/performance.md: python benchmarks/performance.py [PART ...] [--release PYTHON]

With no parts it runs all, in about twenty minutes. Run it on a quiet machine. The parts `release` and `avx2` need the
Python of another environment, in which the release of format 1 is installed.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, which would count as CPU time

import argparse
import platform
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from unittest import mock

import against_release
import arithmetic
import numpy as np
import peers
from timing import best, in_turn, job, processor_time, row, with_draws

import koplik
from koplik.plan import example_names
from koplik.planning.engine.draws import Draws
from koplik.planning.engine.projection import Projection
from koplik.planning.fit.automatic import calibrated

# A process's own peak memory, from Linux. getrusage would give this script's, which a child inherits.
MEASURED = """
import atexit, pathlib, re, sys
def peak():
    status = pathlib.Path("/proc/self/status")
    kilobytes = re.search("VmHWM:(.*)kB", status.read_text())[1] if status.exists() else "nan"
    print(float(kilobytes) * 1.024e-3, file=sys.stderr)
atexit.register(peak)
from koplik.cli.main import main
main()
"""


def command(*arguments, folder, check=True, **environment):
    """Seconds and peak MB of a whole process."""
    start = time.perf_counter()
    line = [sys.executable, "-c", MEASURED, *map(str, arguments)]
    done = subprocess.run(line, cwd=folder, env=os.environ | environment, capture_output=True, text=True, check=check)
    return time.perf_counter() - start, float(done.stderr.split()[-1])


def threads():
    single = job()
    for draws in (200, 2000):
        plan = with_draws(single, draws)
        works = [partial(koplik.run, plan, threads=threads) for threads in (1, 2)]
        one, two = in_turn(works, time.perf_counter, repeats=21 if draws == 200 else 7)
        row(f"Two threads against one, {draws} draws", np.median(one / two), "times", least=1.7)


def scaling():
    def ratio(small, large):
        less, more = in_turn([partial(koplik.run, plan, threads=1) for plan in (small, large)], repeats=7)
        return np.median(more / less)

    row("Ten times the draws, 200 to 2000", ratio(with_draws(job(), 200), with_draws(job(), 2000)), "times", 11)
    community = {"size": 1e6, "birth_rate": 0.03, "contacts": "Nigeria"}
    short, long = (
        with_draws(koplik.Plan(format=1, population=community, years={"first": 1900, "last": 1899 + years}), 200)
        for years in (50, 500)
    )
    row("Ten times the years, 50 to 500", ratio(short, long), "times", 11)


def commands():
    with tempfile.TemporaryDirectory() as folder:

        def timed(*arguments, calibrations="kept"):
            caches = {"NUMBA_CACHE_DIR": str(Path(folder, "code")), "KOPLIK_CACHE": str(Path(folder, calibrations))}
            return command(*arguments, folder=folder, **caches)

        row("koplik run example:nigeria, compiling and calibrating", timed("run", "example:nigeria")[0], "s", 60)
        seconds, memory = min(timed("run", "example:nigeria", calibrations=str(turn)) for turn in range(3))
        row("  compiled, and calibrating", seconds, "s", 20)
        row("  its peak memory", memory, "MB", 600)
        seconds, memory = min(timed("run", "example:nigeria") for _ in range(3))
        row("  compiled and calibrated", seconds, "s", 5)
        row("  its peak memory", memory, "MB", 500)
        for name in example_names():
            row(f"koplik advise example:{name}", min(timed("advise", f"example:{name}")[0] for _ in range(2)), "s", 8)
        row("koplik --help", min(timed("--help")[0] for _ in range(5)), "s", 0.4)


def calibration():
    plan = koplik.load_plan("example:nigeria")

    def afresh():
        with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, KOPLIK_CACHE=folder):
            calibrated(plan)

    row("Nigeria's calibration", best(afresh, time.perf_counter, 3), "s", 4)


def stochastic():
    for label, population in (("Nigeria", {}), ("a community of 300,000", {"population.size": 300_000})):
        # Without campaigns, measles stays endemic in all sixteen bands, which is the most work.
        changes = {"years.decision": 2011, "history.campaigns": None, "history.cases": None, **population}
        plan = job().changed(changes | {"uncertainty": {"stochastic": True, "draws": 1000}})
        Projection.of(plan, next(Draws.of(plan).chunks(1))).under(plan.strategy[0])  # compile
        row(
            f"1,000 stochastic runs of 20 years, {label}",
            best(lambda plan=plan: koplik.run(plan), time.perf_counter, 1),
            "s",
            30,
        )


WORLD = """
format = 2
years = { first = 1980, decision = 2027, last = 2050 }
history = { mcv1 = "FOLDER/unicef_wuenic2024.xlsx", mcv2 = "FOLDER/unicef_wuenic2024.xlsx", campaigns = "FOLDER/who_sia_summary.csv", cases = "FOLDER/who_cases_wide.csv" }
costs = {}
strategy = [
  { name = "Status quo", campaigns = "recent rhythm" },
  { name = "Close the gap", campaigns = "recent rhythm", access = { spread = { 2031 = 0.3 } } },
  { name = "Often", campaigns = [{ date = 2027-11-01, every = "2 years", ages = "9-59 months", coverage = "90%" }] },
  { name = "No campaigns", campaigns = [] },
]
"""  # noqa: E501


def world():
    """Every country on its own published history, from the folder that KOPLIK_REFERENCE_DATA names."""
    data = Path(os.environ["KOPLIK_REFERENCE_DATA"], "data").resolve().as_posix()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "world.toml").write_text(WORLD.replace("FOLDER", data), "utf-8")
        arguments, cache = ("batch", "world.toml", "--countries", "all", "--out", "out"), str(Path(folder, "cache"))
        seconds, memory = command(*arguments, folder=folder, check=False, KOPLIK_CACHE=cache)
        ran = len(Path(folder, "out", "ranking.csv").read_text("utf-8").splitlines()) - 1
    row(f"{ran} countries, calibrated, 4 strategies, 200 draws, to 2050", seconds, "s", 600)
    row("  its peak memory", memory, "MB", 2000)


PARTS = {
    "threads": threads,
    "kernel": arithmetic.report,
    "scaling": scaling,
    "calibration": calibration,
    "commands": commands,
    "stochastic": stochastic,
    "world": world,
    "peers": peers.report,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of release, avx2, {', '.join(PARTS)}")
    parser.add_argument("--release", metavar="PYTHON")
    options, parts = parser.parse_args(), PARTS
    if options.release:
        beside = partial(against_release.report, options.release)
        parts = {"release": beside, "avx2": partial(beside, NUMBA_CPU_NAME="haswell", NUMBA_CPU_FEATURES="")} | PARTS
    if unknown := set(options.parts) - set(parts):
        parser.error(f"{unknown.pop()} is no part, or needs --release.")
    print(f"{arithmetic.processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    koplik.run(job())
    for name in options.parts or parts:
        print(f"== {name}")
        before = processor_time()
        parts[name]()
        used, stolen = processor_time() - before
        row("Of the time asked for, a virtual machine's host kept back", 100 * stolen / max(used + stolen, 0.01), "%")
