"""Where the kernel's time goes, and how near it comes to the processor's peak in single precision."""

from typing import NamedTuple
from unittest import mock

import llvmlite.binding
import numba
import numpy as np
from timing import best, in_turn, job, row, with_draws

import koplik
from koplik.cohorts import simulation
from koplik.cohorts.blocks import BLOCK
from koplik.cohorts.kernel import entry
from koplik.cohorts.kernel.lanes import LaneArray, largest
from koplik.cohorts.kernel.records import record_of
from koplik.planning.engine.draws import Draws
from koplik.planning.engine.projection import Projection

DRAWS = 200
BANDS, ROWS, YOUNG_ROWS = 16, 278, 67
# For one draw and year, counted from the source, with the fewest steps that the kernel takes. The dosed are left out.
FAST_OPERATIONS = 72 * (3 * 2 * BANDS * BANDS + 59 * BANDS)
SLOW_OPERATIONS = 14 * 4 * ROWS + 12 * 3 * YOUNG_ROWS


def processor():
    return llvmlite.binding.get_host_cpu_name()


class Seed(NamedTuple):
    value: LaneArray


@numba.njit
def _multiply_and_add(rounds, seed, lanes):
    """Twelve independent chains, enough to keep every multiply-add unit busy."""
    v = record_of(seed, None, lanes).value[0]
    a, b, c, d, e, f = v, v + 1, v + 2, v + 3, v + 4, v + 5
    g, h, i, j, k, m = v + 6, v + 7, v + 8, v + 9, v + 10, v + 11
    for _ in range(rounds):
        a, b, c, d, e, f = a * v + v, b * v + v, c * v + v, d * v + v, e * v + v, f * v + v
        g, h, i, j, k, m = g * v + v, h * v + v, i * v + v, j * v + v, k * v + v, m * v + v
    return largest(a + b + c + d + e + f + g + h + i + j + k + m)


def peak_operations():
    rounds = 20_000_000
    seed = Seed(np.full((1, BLOCK), 0.5, np.float32))
    return rounds * 12 * 2 * seed.value.size / best(lambda: _multiply_and_add(rounds, seed, (0,) * BLOCK))


def report():
    plan = with_draws(job(), DRAWS)
    projection, end = Projection.of(plan, Draws.of(plan), threads=1), plan.years.last + 1
    start, programme = projection.start, projection.programme()
    doubled = simulation.grid_of(start.population, 1, 1, True)._replace(pace=2.0)

    def with_twice_the_fast_steps():
        with mock.patch.object(simulation, "grid_of", lambda *_: doubled):
            start.skip(programme, end)

    opening, twice, kernel, recorded, whole = in_turn(
        [
            lambda: start.skip(programme, start.year),
            with_twice_the_fast_steps,
            lambda: start.skip(programme, end),
            lambda: start.skip(programme, plan.years.first).advance(programme, end),
            lambda: koplik.run(plan, threads=1),
        ],
        repeats=31,
    )
    row("The engine alone, one draw among 200, CPU", recorded.min() / DRAWS * 1e3, "ms")
    shares = {
        "the starting state": opening,
        "the fast clock": twice - kernel,
        "the slow clock and doses": 2 * kernel - twice - opening,
        "eigenvalues and cases by age": recorded - kernel,
        "15 years past the last, the central run and tables": whole - recorded,
    }
    for label, seconds in shares.items():
        row(f"  of a run: {label}", 100 * np.median(seconds / whole), "%")

    single, spent = job(), []
    load = entry.load_kernel

    def timed_kernel(*arguments):
        return lambda *given: spent.append(best(lambda: load(*arguments)(*given), repeats=1))

    with mock.patch.object(entry, "load_kernel", timed_kernel):
        runs = in_turn([lambda: koplik.run(single, threads=1)], repeats=101)
    row("Of a single run: the kernel", 100 * sum(spent) / runs.sum(), "%")

    operations = (FAST_OPERATIONS + SLOW_OPERATIONS) * (end - start.year) * DRAWS
    rate, peak = operations / (kernel.min() - opening.min()), peak_operations()
    row("The kernel's arithmetic, at least", rate / 1e9, "GFLOP/s")
    row("One core's peak, measured", peak / 1e9, "GFLOP/s")
    row("  share of the peak", 100 * rate / peak, "%")
