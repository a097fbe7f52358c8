"""The job that the performance benchmarks time, and how they time it."""

import time

import numpy as np
import psutil

import koplik


def job():
    """One strategy in Nigeria, 1980 to 2030, with its routine doses and campaigns: the job timed for DynaMICE."""
    nigeria = koplik.load_plan("example:nigeria").to_dict(defaults=False)
    repeated = {"date": "2023-07-01", "every": "3 years", "ages": "9-59 months", "coverage": 0.75}
    held = [each for each in nigeria["history"]["campaigns"] if not each.get("assumed")]
    history = nigeria["history"] | {"campaigns": [*held, repeated]}
    return koplik.Plan(
        format=1, population={"country": "Nigeria"}, years={"first": 1980, "last": 2030}, history=history
    )


def with_draws(plan, draws):
    return plan.changed({"disease.r0": {"low": 12, "high": 18}, "uncertainty.draws": draws})


def best(work, clock=time.process_time, repeats=10):
    """The least of a few timings, in seconds: other programs can only add to it."""
    return in_turn([work], clock, repeats).min()


def in_turn(works, clock=time.process_time, repeats=10):
    """[work, round] seconds. A slow spell on a shared machine falls on a whole round, so compare within rounds."""

    def seconds(work):
        start = clock()
        work()
        return clock() - start

    return np.transpose([[seconds(work) for work in works] for _ in range(repeats)])


def processor_time():
    """The machine's seconds so far: those used, and those stolen by its host, which only Linux tells."""
    times = psutil.cpu_times()
    return np.array([times.user + getattr(times, "nice", 0) + times.system, getattr(times, "steal", 0)])


def row(label, value, unit, most=None, least=None):
    target = ""
    if most or least:
        met = value <= most if most else value >= least
        target = f"{'at most' if most else 'at least'} {most or least}: {'met' if met else 'MISSED'}"
    print(f"{label:<62}{value:>9.4g} {unit:<8}{target}", flush=True)
