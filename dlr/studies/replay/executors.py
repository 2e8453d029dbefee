"""Runs a replay's ticks in this process, or split by line among the workers of a Dask cluster."""

import logging
import pickle
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from importlib import import_module
from itertools import pairwise
from typing import Any, Protocol, TypeVar

import numpy as np

from dlr.base.errors import Fault, InputError
from dlr.rating.readings import Readings
from dlr.rating.timeline import moment, stacked
from dlr.settings import Settings
from dlr.studies.replay import ReplayError
from dlr.studies.replay.feed import Moment
from dlr.studies.replay.output import EncodedBatch
from dlr.studies.replay.partition import LinePartition, ReplayOptions
from dlr.studies.replay.statistics import LineSummary

CONNECTION_TIMEOUT_S = 20
WORKERS_TIMEOUT_S = 120
LOCAL_CLUSTER_CONFIG = {
    # By default a worker hands freed memory back at once, and pays for it again at the next array.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.tick.interval": "500ms",
}

Item = TypeVar("Item")


class ReplayExecutor(Protocol):
    def rate(self, batches: Iterable[Sequence[Moment]]) -> Iterator[list[EncodedBatch]]:
        """Rates each batch, and yields the output of every partition in the order of the lines."""

    def summaries(self, end_s: float) -> list[LineSummary]:
        """The statistics of all lines, once every batch is rated."""


class LocalExecutor:
    def __init__(self, options: ReplayOptions) -> None:
        self._partition = LinePartition(options, slice(None))

    def rate(self, batches: Iterable[Sequence[Moment]]) -> Iterator[list[EncodedBatch]]:
        for number, batch in enumerate(batches):
            yield [self._partition.advance(number, batch)]

    def summaries(self, end_s: float) -> list[LineSummary]:
        return self._partition.summaries(end_s)


class DaskExecutor:
    """Keeps a partition on each worker as an actor: readings go to it, and rows come back."""

    def __init__(self, client: Any, options: ReplayOptions) -> None:
        with _cluster_errors():
            client.wait_for_workers(1, timeout=WORKERS_TIMEOUT_S)
            workers = sorted(client.nthreads())
            self._shares = split_lines(options.settings, len(workers))
            futures = [
                client.submit(
                    RemotePartition, options, lines, actor=True, pure=False, workers=[worker]
                )
                for worker, lines in zip(workers, self._shares, strict=False)
            ]
            self._partitions = [future.result() for future in futures]

    def rate(self, batches: Iterable[Sequence[Moment]]) -> Iterator[list[EncodedBatch]]:
        # While the workers rate one batch, the caller writes the last and the next is read.
        running: list[Any] = []
        for number, batch in enumerate(batches):
            with _cluster_errors():
                outputs = [future.result() for future in running]
                running = [
                    partition.advance(number, PackedBatch(each.of_lines(lines) for each in batch))
                    for partition, lines in zip(self._partitions, self._shares, strict=True)
                ]
            if outputs:
                yield outputs
        with _cluster_errors():
            outputs = [future.result() for future in running]
        yield outputs

    def summaries(self, end_s: float) -> list[LineSummary]:
        with _cluster_errors():
            futures = [partition.summaries(end_s) for partition in self._partitions]
            return [summary for future in futures for summary in future.result()]


class Packed(list[Item]):
    """A list that travels as one string of bytes. Dask would send each small array by itself."""

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (pickle.dumps(list(self)),)


class PackedBatch(list[Moment]):
    """Travels with each kind of reading as one array for all ticks, which is far quicker."""

    def __reduce__(self) -> tuple[Any, ...]:
        kinds = zip(*(vars(each.readings).values() for each in self), strict=True)
        return _unpacked_batch, (Packed(each[:-1] for each in self), list(map(stacked, kinds)))


def _unpacked_batch(heads: list[tuple[Any, ...]], kinds: list[Any]) -> list[Moment]:
    return [
        Moment._make([*head, Readings(*(moment(each, tick) for each in kinds))])
        for tick, head in enumerate(heads)
    ]


class RemotePartition(LinePartition):
    def summaries(self, end_s: float) -> list[LineSummary]:
        return Packed(super().summaries(end_s))


def split_lines(settings: Settings, partitions: int) -> list[slice]:
    """Splits the lines into non-empty slices with about equal numbers of sections."""
    sections = np.cumsum([len(line.sections) for line in settings.lines])
    ends = np.searchsorted(sections, sections[-1] * np.arange(1, partitions + 1) / partitions) + 1
    return [slice(start, end) for start, end in pairwise([0, *np.unique(ends).tolist()])]


@contextmanager
def dask_client(workers: int | None, scheduler: str | None) -> Iterator[Any]:
    """A Dask client of `scheduler`, or else of `workers` new processes on loopback."""
    flag = "--scheduler" if scheduler else "--workers"
    try:
        distributed = import_module("distributed")
    except ImportError:
        problem = (
            "needs Dask; install it with: pip install 'dask[distributed]', or dlr's extra dask"
        )
        raise InputError(Fault(flag, problem)) from None
    logging.getLogger("distributed").setLevel(logging.WARNING)
    with ExitStack() as stack:
        if not scheduler:
            stack.enter_context(import_module("dask.config").set(LOCAL_CLUSTER_CONFIG))
        address = scheduler or stack.enter_context(
            distributed.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
                memory_limit=None,
                silence_logs=logging.ERROR,
            )
        )
        try:
            client = distributed.Client(address, timeout=CONNECTION_TIMEOUT_S)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            problem = f"got {scheduler!r}, expected a running scheduler's address ({error})"
            raise InputError(Fault(flag, problem)) from None
        stack.enter_context(client)
        if not scheduler:  # the workers import dlr while the history is read
            for worker in client.nthreads():
                distributed.fire_and_forget(
                    client.submit(_import_dlr, pure=False, workers=[worker])
                )
        yield client


def _import_dlr() -> None:
    """A worker imports this module in order to call it."""


@contextmanager
def _cluster_errors() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Dask raises whatever a worker or a connection did
        raise ReplayError(
            f"The cluster failed ({type(error).__name__}: {error}). "
            "Its workers must stay up, and have the same version of dlr"
        ) from error
