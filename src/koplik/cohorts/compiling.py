"""Compile a function once, keep it on disk, and let other threads run beside it."""

from collections.abc import Callable
from typing import Any

import numba


def kept_compiled(function: Callable[..., Any], **options: bool) -> Any:
    try:
        return numba.njit(nogil=True, cache=True, no_cfunc_wrapper=True, **options)(function)
    except RuntimeError:  # no folder can be written, not even the user's own: compile in every process
        return numba.njit(nogil=True, no_cfunc_wrapper=True, **options)(function)
