"""Where calls run. A call that goes wrong is a `Lost` result, and costs no other call."""

import gc
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import TypeVar

from xlthermo.domain import XlthermoError

T = TypeVar("T")

# The arrays are too small to gain from threads, and one process to a core already fills the machine.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# Held wherever a thread may be the first to import a module: two such imports at once can deadlock.
IMPORTING = threading.RLock()
_MOST_WORKERS_TO_A_CORE = 4  # far more would only fill the memory


@dataclass(frozen=True)
class Lost:
    """Why a call gave no result, as a sentence for the user."""

    reason: str


def reason_of(error: Exception) -> str:
    if isinstance(error, XlthermoError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Close other programs, or run with fewer --jobs."
    return f"xlthermo met a fault of its own ({type(error).__name__}: {error}). Please report it."


def attempt(call: Callable[[], T]) -> T | Lost:
    try:
        return call()
    except Exception as error:
        return Lost(reason_of(error))


def collect_garbage_seldom() -> None:
    """For a process of our own: imports make many objects and no garbage, and looking for it slows them."""
    gc.set_threshold(50_000)


def usable_cores() -> int:
    """Those that this process may use, which in a container are fewer than it sees."""
    from loky import cpu_count

    return int(cpu_count())


def cores_for(jobs: int | None) -> int:
    """How many calls to run at once."""
    if jobs is None:
        return usable_cores()
    if jobs < 1:
        raise XlthermoError(f"jobs cannot be {jobs}. Give 1 or more, or None for all cores.")
    return 1 if jobs == 1 else min(jobs, _MOST_WORKERS_TO_A_CORE * usable_cores())


class Runner(AbstractContextManager):
    """Runs calls one by one, in this process. Subclasses run `width` of them at once, elsewhere."""

    width = 1

    def run_all(self, calls: Sequence[Callable[[], T]]) -> Iterator[T | Lost]:
        """Each call's result, in the calls' order."""
        return map(attempt, calls)

    def run(self, call: Callable[[], T]) -> T:
        """Raises XlthermoError if the call is lost."""
        (result,) = self.run_all([call])
        if isinstance(result, Lost):
            raise XlthermoError(result.reason)
        return result

    def prepare(self) -> None:
        """Get ready for calls in the background, while the caller does something slow."""

    def __exit__(self, *_: object) -> None:
        """Stop whatever still runs, at once."""
