"""The way into the kernel, which is compiled once and kept on disk."""

import hashlib
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numba
from numba.core import event

from koplik.cohorts.compiling import kept_compiled
from koplik.cohorts.kernel.driver import run_year
from koplik.cohorts.kernel.equilibrium import endemic_equilibrium
from koplik.cohorts.kernel.layout import Generators, Grid, Inputs, Outputs, Schedule, State
from koplik.cohorts.kernel.records import part, record_of
from koplik.cohorts.kernel.routine import introduce_routine

CONTINUE, START_ENDEMIC, START_NAIVE = range(3)


class Work(NamedTuple):
    """What one call does. It takes many blocks, because after each call a thread must wait for the interpreter."""

    first_block: int
    end_block: int
    start: int
    first_year: int
    """Counted from the grid's."""
    years: int
    lanes: tuple[int, ...]
    """An item for each: a tuple's length is known when compiling."""


def _entry() -> Any:
    # Numba watches only the file of the function that it caches, but it does key on closures. So the kernel's whole
    # source goes into one, and no edit or upgrade can leave old machine code in use.
    source = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    fingerprint = int(hashlib.sha256(source).hexdigest()[:12], 16)

    def kernel(
        grid: Grid, schedule: Schedule, inputs: Inputs, state: State, out: Outputs, work: Work, generators: Generators
    ) -> int:
        lanes = work.lanes
        on, when = record_of(grid, None, lanes), record_of(schedule, None, lanes)
        for block in range(work.first_block, work.end_block):
            given, held = record_of(inputs, block, lanes), record_of(state, block, lanes)
            into = record_of(out, block, lanes)
            if work.start != CONTINUE:
                endemic_equilibrium(on, held, given.parameters, work.start == START_ENDEMIC)
            for region in range(len(held.bands)):
                introduce_routine(on, part(held, region), when, given, grid.ticks // 2)
            next_round = 0
            for index in range(work.years):
                next_round = run_year(
                    on, when, given, held, into, work.first_year + index, index, next_round, generators
                )
        return fingerprint

    return kept_compiled(kernel, _nrt=False)


_kernel = _entry()
_loaded: set[tuple[tuple[int, ...], bool]] = set()
_loading = threading.Lock()


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = announce

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] is _kernel:
            self._announce()

    def on_end(self, ended: Any) -> None:
        """Numba asks for both methods."""


def load_kernel(arguments: tuple[Any, ...], announce: Callable[[], None]) -> Callable[..., int]:
    """The kernel, ready for arguments like these. `announce` is called if it has to be compiled first."""
    variant = arguments[-2].lanes, arguments[-1] is not None
    with _loading:
        if variant not in _loaded:
            with event.install_listener("numba:compile", _Announcer(announce)):
                _kernel.compile(tuple(numba.typeof(argument) for argument in arguments))
            _loaded.add(variant)
    kernel: Callable[..., int] = _kernel
    return kernel
