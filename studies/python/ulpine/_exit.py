"""Ends the work of daemon threads before the interpreter goes, since one left in C++ would abort the process."""

import atexit
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_changed = threading.Condition()
_threads_inside: list[int] = []
_ending_thread: int | None = None


def check() -> None:
    """The core calls this as it works. SystemExit ends a thread in silence."""
    if _ending_thread not in (None, threading.get_ident()):
        raise SystemExit


@contextmanager
def inside_core() -> Iterator[None]:
    """Goes around each call of the core that can give up the GIL."""
    thread = threading.get_ident()
    try:
        _threads_inside.append(thread)
        check()
        yield
    finally:
        with _changed:
            _threads_inside.remove(thread)
            _changed.notify_all()


@atexit.register
def _wait_for_threads() -> None:
    global _ending_thread
    _ending_thread = threading.get_ident()
    with _changed:
        _changed.wait_for(lambda: set(_threads_inside) <= {_ending_thread})


def _forget_other_threads() -> None:
    global _changed
    _changed = threading.Condition()
    _threads_inside[:] = [thread for thread in _threads_inside if thread == threading.get_ident()]


os.register_at_fork(after_in_child=_forget_other_threads)
