"""The job in this build and in an earlier release, each in a warm process of its own, timed in turns."""

import json
import os
import subprocess
import sys

import numpy as np
from timing import job, row, with_draws

# It reads a plan from each line, runs it, and answers with the CPU time and the first strategy's cases. Then it gives
# the time of another run, of which every table and the record are read.
WORKER = """
import json, sys, time, koplik
plans = {}
for line in sys.stdin:
    if line not in plans:
        plans[line] = koplik.Plan(**json.loads(line))
        koplik.run(plans[line], threads=1)
    start = time.process_time()
    summary = koplik.run(plans[line], threads=1).summary
    seconds, start = time.process_time() - start, time.process_time()
    result = koplik.run(plans[line], threads=1)
    result.tables(), result.record
    del result
    whole = time.process_time() - start
    print(seconds, summary.get("cases_mean", summary["cases"])[0], whole, flush=True)
"""


def worker(python, **environment):
    own = {key: value for key, value in os.environ.items() if key != "PYTHONPATH" or python == sys.executable}
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "env": own | environment}
    return subprocess.Popen([python, "-c", WORKER], **options)


def timed(process, plan):
    print(json.dumps(plan), file=process.stdin, flush=True)
    return [float(word) for word in process.stdout.readline().split()]


def report(release, **environment):
    """`release` is the Python of an environment in which the release is installed."""
    single, many = job(), with_draws(job(), 200)
    grouped = many.changed({"access.spread": 0.6})
    works = {
        "An evenly mixed draw among 200": (many, many, 200, 0.5),
        "A single run in a warm process": (single, single, 1, 0.5),
        "A draw with four access groups": (many, grouped, 200, 2),
    }
    with worker(release, **environment) as old, worker(sys.executable, **environment) as new:
        for label, (before, after, draws, most) in works.items():
            plans = [plan.to_dict(defaults=False) for plan in (before, after)]
            rounds = np.array([[timed(old, plans[0]), timed(new, plans[1])] for _ in range(15 if draws > 1 else 101)])
            seconds, cases = rounds[..., 0], rounds[0, :, 1]
            row(f"{label}, against the release", np.median(seconds[:, 1] / seconds[:, 0]), "times", most)
            row("  the release, CPU", np.median(seconds[:, 0]) / draws * 1e3, "ms")
            row("  this build, CPU", np.median(seconds[:, 1]) / draws * 1e3, "ms")
            row("  with every table read", np.median(rounds[:, 1, 2] / rounds[:, 0, 2]), "times")
            if before is after:
                row("  change in the cases", 100 * abs(cases[1] / cases[0] - 1), "%", 1)
