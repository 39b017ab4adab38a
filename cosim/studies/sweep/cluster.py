"""Running a sweep on Dask: a cluster on this machine's loopback, or the user's own."""

import logging
import pickle
import signal
import sys
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from queue import Empty, SimpleQueue
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any, NamedTuple

import dask
from distributed import Client, Future, KilledWorker, LocalCluster, get_worker

from cosim.errors import InputError
from cosim.finance.additions import SweptEquipment
from cosim.readers.files import Files
from cosim.results.result import COSIM_VERSION
from cosim.studies.sweep.batches import BatchResult, WaitingRuns, run_batch
from cosim.studies.sweep.design import PackedScenario, Run, SweepDesign
from cosim.studies.sweep.outcome import Outcome, failure, run_once
from cosim.studies.sweep.users_code import SentCode, stale_module, with_script_classes
from cosim.studies.sweep.watch import LOOK_EVERY_S, ClusterWatch

_CONNECT_S = 5
_FETCH_S = 10
_QUEUED_PER_THREAD = 4
# Even without a dashboard, Dask serves its status pages there, by default to the network.
_LOOPBACK_DASHBOARD = "--dashboard-address 127.0.0.1:0"
_LOCAL_SETTINGS = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    # A run holds the interpreter for long stretches; that is no sign of a dead worker.
    "distributed.scheduler.worker-ttl": None,
}


class _Shared(NamedTuple):
    """What all runs need, which is sent only once."""

    files: Files
    code: SentCode
    timeout_s: int
    swept_equipment: SweptEquipment


class _RemoteClient(Client):
    """A client that closes itself if it cannot connect.

    Dask leaves that to the garbage collector. The client's thread then lives on, and if the
    collector runs while a later client starts, both wait for one lock until the later one fails.
    """

    def start(self, **kwargs: Any) -> None:
        try:
            super().start(**kwargs)  # type: ignore[no-untyped-call]
        except BaseException:
            self.close()
            # After a refused connection the client counts as closed, but its thread still runs.
            self._loop_runner.stop()
            raise


@contextmanager
def local_client(workers: int) -> Iterator[Client]:
    """Start a cluster that listens on loopback only, give its client, and stop it afterwards.

    Parameters
    ----------
    workers
        How many processes to start, each with one thread.
    """
    with (
        _users_script_hidden(),
        dask.config.set(_LOCAL_SETTINGS),
        TemporaryDirectory(prefix="cosim-", ignore_cleanup_errors=True) as scratch,
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            memory_limit=0,
            local_directory=scratch,
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        client.run(_ignore_interrupts)
        yield client


def remote_client(address: str) -> Client:
    """Connect to the user's own cluster, and warn if it has no worker yet.

    Parameters
    ----------
    address
        The scheduler's, such as `tcp://127.0.0.1:8786`.

    Raises
    ------
    InputError
        If no scheduler answers there.
    """
    try:
        client: Client = _RemoteClient(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). "
            "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
        ) from None
    if not client.nthreads():
        logging.getLogger("cosim").warning(
            "Waiting for a worker. Start one with: dask worker %s %s", address, _LOOPBACK_DASHBOARD
        )
    return client


def run_on(
    client: Client, design: SweepDesign, code: SentCode, runs: list[Run]
) -> Generator[tuple[Run, Outcome], None, None]:
    """Yield each run with its outcome, in the order in which they end.

    Parameters
    ----------
    client
        The cluster's client.
    design
        The sweep.
    code
        What the workers need to know of users' code.
    runs
        Those of its runs that are still to do.

    Raises
    ------
    InputError
        If the cluster is lost or stuck, or has other code than the sweep.
    """
    try:
        watch = ClusterWatch(client, design.settings)
        watch.look()
        shared = _Shared(design.files, code, design.settings.run_timeout, design.swept_equipment)
        sent = _send(client, shared)
        suspects = []
        for run, outcome in _outcomes(client, watch, design, sent, runs):
            if outcome is None:
                suspects.append(run)
            else:
                yield run, outcome
        # Dask also blames the runs that only waited on a dying worker, so each gets a turn alone.
        for suspect in suspects:
            for run, outcome in _outcomes(client, watch, design, sent, [suspect]):
                if outcome is None:
                    yield run, failure("It killed its worker, perhaps for lack of memory.")
                else:
                    yield run, outcome
    except Exception as error:
        raise _cluster_error(client, error) from None


@contextmanager
def _users_script_hidden() -> Iterator[None]:
    """A new process would import the user's script again, and so start the sweep again."""
    script = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


def _ignore_interrupts() -> None:
    """Ctrl-C reaches every process. Left to the sweep to stop, a worker prints no traceback."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _send(client: Client, shared: _Shared) -> "Future[_Shared]":
    """Unlike scattered data, a task's result is made again if the workers that hold it die."""
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
        sent: Future[_Shared] = client.submit(pickle.loads, pickle.dumps(shared), pure=False)
    return sent


def _outcomes(
    client: Client,
    watch: ClusterWatch,
    design: SweepDesign,
    sent: "Future[_Shared]",
    runs: list[Run],
) -> Iterator[tuple[Run, Outcome | None]]:
    """Each run as it ends, with None for its outcome if its workers died."""
    waiting = WaitingRuns(runs)
    queued: dict[Future[BatchResult], list[Run]] = {}
    ended: SimpleQueue[Future[BatchResult]] = SimpleQueue()
    while True:
        # Few runs are queued at a time, so memory stays flat. Workers may come and go meanwhile.
        most_queued = _QUEUED_PER_THREAD * max(watch.threads, 1)
        while waiting and len(queued) < most_queued:
            batch = waiting.take(most_queued)
            # As bytes, since Dask would search a list for other tasks.
            scenarios = pickle.dumps([design.packed(run) for run in batch])
            future = client.submit(_run_remotely, scenarios, sent, COSIM_VERSION, pure=False)
            queued[future] = batch
            future.add_done_callback(ended.put)
        if not queued:
            return
        watch.look()
        try:
            future = ended.get(timeout=LOOK_EVERY_S)
        except Empty:
            continue
        try:
            # A result that is lost with its worker is made again, so it is waited for anew.
            result = future.result(timeout=_FETCH_S)
        except KilledWorker:
            result = None
        except TimeoutError:
            future.add_done_callback(ended.put)
            continue
        batch = queued.pop(future)
        if result is not None:
            waiting.note_ended(batch, result)
            yield from zip(batch, result.outcomes, strict=False)
        elif len(batch) > 1:
            waiting.split(batch)
        else:
            yield batch[0], None
        watch.note_progress()


def _run_remotely(scenarios: bytes, shared: _Shared, wanted_version: str) -> BatchResult:
    if wanted_version != COSIM_VERSION:
        raise RuntimeError(f"a worker has cosim {COSIM_VERSION}")
    if name := stale_module(shared.code.module_hashes):
        raise InputError(
            f"The worker at {get_worker().address} has another copy of your module {name} than "
            "this machine. Update it there, and restart the worker, which keeps what it imported."
        )
    return run_batch(partial(_run_packed, shared), pickle.loads(scenarios))


def _run_packed(shared: _Shared, packed: PackedScenario) -> Outcome:
    scenario = with_script_classes(packed.unpacked(), shared.code.script_classes)
    return run_once(scenario, shared.files, shared.timeout_s, shared.swept_equipment)


def _cluster_error(client: Client, error: Exception) -> InputError:
    reason = " ".join(f"{type(error).__name__}: {error}".split())
    resume = "Finished runs are kept; start the sweep again to resume."
    if isinstance(error, InputError):
        return InputError(f"{error} {resume}")
    if isinstance(error, CancelledError | OSError) or client.status != "running":
        return InputError(f"The cluster was lost ({reason}). {resume}")
    return InputError(
        f"The cluster failed ({reason}). "
        f"The scheduler and each worker need cosim {COSIM_VERSION}. {resume}"
    )
