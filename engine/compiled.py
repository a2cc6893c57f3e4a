"""The one way that hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use and keep the machine code on disk.

    Kernels release the GIL and are run under a thread pool. numba's own `parallel=True` can abort the process when
    two threads call it. Sums may be reordered, but NaN and infinity keep their meaning.
    """
    options = {"nogil": True, "cache": True, "error_model": "numpy", "fastmath": {"contract", "reassoc"}}
    return cast(Function, numba.njit(**options)(function))  # type: ignore[call-overload]
