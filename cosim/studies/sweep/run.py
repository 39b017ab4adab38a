"""Running a sweep, or what is left of one."""

from collections.abc import Callable, Collection, Generator, Iterable, Mapping
from contextlib import AbstractContextManager, closing, nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from cosim.errors import InputError
from cosim.results.folders import staged
from cosim.results.result import check_formats
from cosim.scenario.loading import Source, load_scenario
from cosim.studies.sweep.design import Run, SweepDesign
from cosim.studies.sweep.journal import Journal
from cosim.studies.sweep.lock import locked
from cosim.studies.sweep.outcome import Outcome, run_once
from cosim.studies.sweep.result import FORMAT_FILES, Record, Sweep, read_run_table
from cosim.studies.sweep.statistics import point_table
from cosim.studies.sweep.summary import sweep_summary


def sweep(
    scenario: Source,
    folder: str | Path | None = None,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    replicas: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    formats: Collection[str] = (),
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Run every combination of some keys' values, with seeded replicas, and save the tables.

    Called again, it does only the runs that the folder lacks.

    Parameters
    ----------
    scenario
        A path, a bundled example's name, a dict, or a `Scenario`.
    folder
        Where each run is saved as it ends. Without one, nothing is kept until `Sweep.save`.
    vary
        Dotted keys, each with a list or with text such as `"0.4:0.8:0.1"`. It replaces that of the
        scenario's `[sweep]` table.
    replicas
        The runs at each grid point, each with its own seed. It replaces that of the scenario's
        `[sweep]` table.
    workers
        How many local processes do the runs: by default one a core, and with 1 this process.
    scheduler
        The address of a Dask scheduler, whose workers then do the runs.
    formats
        May add `parquet` and `xlsx` to the CSV files.
    progress
        Called at the start and after each run, with the runs done and their total.

    Raises
    ------
    InputError
        If a grid point is refused, the folder holds something else, or every run fails.

    Examples
    --------
    >>> prices = sweep("paper-full", vary={"water.price": "0.4:0.8:0.2"}, workers=1)
    >>> prices.points["water.price"].tolist(), prices.summary["best_point"]
    ([0.4, 0.6, 0.8], 3)
    """
    check_formats(formats)
    check_workers(workers, scheduler)
    design = SweepDesign(load_scenario(scenario), vary, replicas)
    extra_names = [name for kind in formats for name in FORMAT_FILES[kind]]
    report = progress or _report_nothing

    place = TemporaryDirectory() if folder is None else nullcontext(str(folder))
    with place as name, locked(Path(name)):
        journal = Journal(Path(name), design, extra_names)
        runs = design.runs
        missing = [run for run in runs if run not in journal.lines]
        report(len(journal.lines), len(runs))
        with closing(_outcomes(design, missing, workers, scheduler)) as outcomes:
            for index, (run, outcome) in enumerate(outcomes):
                # An earlier result stays whole until there is something to add to it.
                if index == 0:
                    journal.begin()
                journal.add(run, outcome)
                report(len(journal.lines), len(runs))
        return _finish(design, journal, Path(name), formats)


def check_workers(workers: int | None, scheduler: str | None) -> None:
    """Refuse a number of workers that makes no sense.

    Parameters
    ----------
    workers, scheduler
        As for `sweep`.
    """
    if workers is None:
        return
    if scheduler is not None:
        raise InputError(
            "A scheduler brings its own workers. Give either workers or scheduler, not both."
        )
    if workers < 1:
        raise InputError(f"workers is {workers}. Give a whole number from 1 up.")


def _report_nothing(done: int, total: int) -> None:
    pass


def _outcomes(
    design: SweepDesign, runs: list[Run], workers: int | None, scheduler: str | None
) -> Generator[tuple[Run, Outcome], None, None]:
    """Each run with its outcome, as they end. Closing this stops a local cluster."""
    if not runs:
        return
    if workers == 1:
        for run in runs:
            scenario = design.scenario(run)
            timeout_s = design.settings.run_timeout
            yield run, run_once(scenario, design.files, timeout_s, design.swept_equipment)
        return

    from dask.system import CPU_COUNT

    from cosim.studies.sweep.cluster import local_client, remote_client, run_on

    code = design.code.to_send()
    connection: AbstractContextManager[Any]
    if scheduler is None:
        connection = local_client(min(workers or CPU_COUNT, len(runs)))
    else:
        connection = remote_client(scheduler)
    with connection as client:
        yield from run_on(client, design, code, runs)


def _finish(design: SweepDesign, journal: Journal, folder: Path, formats: Collection[str]) -> Sweep:
    """Sort the table, and add the statistics and the summary to the folder."""
    # If no run was missing, the report and the other formats still hold, and so they stay.
    with staged(folder, replaces=lambda _: False) as stage:
        journal.write_files(stage)
        table = read_run_table(stage, design.text_keys)
        if (table["status"] == "failed").all():
            raise InputError(f"Every run failed. The first: {table['error'].iloc[0]}")
        points = point_table(table, design.keys)
        result = Sweep(
            table, points, sweep_summary(design, table, points), Record(design, journal.lines)
        )
        result.write_files(stage, formats)
    return result
