"""Calls on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from xlthermo.domain import XlthermoError
from xlthermo.run.runner import Lost, Runner, T, attempt
from xlthermo.version import __version__

_SECONDS_TO_CONNECT = 10


def _attempt_as(version: str, call: Callable[[], T]) -> T | Lost:
    if version != __version__:
        return Lost(
            f"A worker of the cluster has xlthermo {__version__}, and this computer has {version}, so their "
            "numbers could differ. Install the same version on both."
        )
    return attempt(call)


def _lost(error: Exception) -> Lost:
    return Lost(f"The cluster lost this job ({type(error).__name__}: {error}). Check it, and run again.")


class Cluster(Runner):
    """Runs calls on the workers of the scheduler at `address`. Dask runs a dead worker's calls again."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise XlthermoError(
                '--scheduler needs Dask. Install it from a clone of xlthermo: pip install ".[cluster]"'
            ) from None
        try:
            self._client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError) as error:
            raise XlthermoError(
                f'No Dask scheduler answers at "{address}" ({error}). '
                "Start one with `dask scheduler`, and give the address that it prints."
            ) from error
        try:
            self._client.wait_for_workers(1, timeout=3 * _SECONDS_TO_CONNECT)
        except TimeoutError:
            self._client.close()
            raise XlthermoError(
                f'The scheduler at "{address}" has no workers. Start some with `dask worker {address}`.'
            ) from None
        self.width = sum(self._client.nthreads().values())

    def run_all(self, calls: Sequence[Callable[[], T]]) -> Iterator[T | Lost]:
        try:
            futures = [self._client.submit(partial(_attempt_as, __version__, c), pure=False) for c in calls]
        except Exception as error:  # the scheduler is gone
            yield from [_lost(error)] * len(calls)
            return
        for future in futures:
            try:
                yield future.result()
            except Exception as error:  # or the call killed its workers
                yield _lost(error)

    def __exit__(self, *_: object) -> None:
        self._client.close()
