"""Decorators for compiled code. It allocates nothing, so reference counting, which would dominate, is off."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba as typed_numba

from xlplan.engine.cache import model_folder

Function = TypeVar("Function", bound=Callable[..., Any])
numba: Any = typed_numba  # its type stubs lack the options used here
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Called from Python. It lets other threads run, and is cached with the model whose package it lies in."""
    model = function.__module__.removeprefix("xlplan.engine.").partition(".")[0]
    folder, before = model_folder(model), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return cast(Function, numba.njit(cache=folder is not None, nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = before


def compiled(function: Function) -> Function:
    """Called only from compiled code."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Like `compiled`, for hot paths: a real call would copy every array of its tuple arguments."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))
