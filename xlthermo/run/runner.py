"""Where calls run. A call that goes wrong is a `Lost` result, and costs no other call."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import TypeVar

from xlthermo.domain import XlthermoError

T = TypeVar("T")

# The arrays are too small to gain from threads, and one process to a core already fills the machine.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
GC_THRESHOLD = 50_000  # imports make many objects and no garbage, and looking for it slows them
# Held wherever a thread may be the first to import a module: two such imports at once can deadlock.
IMPORTING = threading.RLock()
_MOST_WORKERS_TO_A_CORE = 4  # far more would only fill the memory


@dataclass(frozen=True)
class Lost:
    """Why a call gave no result, as a sentence for the user."""

    reason: str


@contextmanager
def noting(failures: list[str], opening: str = "") -> Iterator[None]:
    """A step that fails costs only itself, and leaves a sentence for the user."""
    try:
        yield
    except XlthermoError as error:
        failures.append(f"{opening}{error}")
    except MemoryError:
        failures.append(
            f"{opening}The computer ran out of memory. Close other programs, or use fewer --jobs."
        )
    except Exception as error:
        fault = f"{type(error).__name__}: {error}"
        failures.append(f"{opening}xlthermo met a fault of its own ({fault}). Please report it.")


def attempt(call: Callable[[], T]) -> T | Lost:
    with noting(failures := list[str]()):
        return call()
    return Lost(failures[0])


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
