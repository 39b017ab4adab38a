"""What a run was given: enough to repeat it."""

from collections.abc import Iterator

import pandas as pd

from cosim.report.pages.blocks import Block, Listing, Table
from cosim.report.pages.opening import policy_in_words
from cosim.report.words import days_between, duration, moment, quoted
from cosim.results.result import Result, file_names
from cosim.scenario.loading import scenario_text
from cosim.scenario.plant import POLICIES
from cosim.timebase import HOUR_S


def period_text(result: Result) -> str:
    """Return when a run starts and ends, how long it is, and its step.

    Parameters
    ----------
    result
        A run.
    """
    summary = result.summary
    time = result.scenario.time
    start = pd.Timestamp(summary["start"]).tz_convert(time.window.zone)
    end = pd.Timestamp(summary["end"]).tz_convert(time.window.zone)
    return (
        f"{moment(start)} to {moment(end)} ({time.timezone}): "
        f"{duration(summary['hours'])} in steps of {duration(time.step / HOUR_S)}"
    )


def dates_text(result: Result) -> str:
    """Return a run's first and last day and its length, such as ``1 to 7 Jul 2025 (7 days)``.

    Parameters
    ----------
    result
        A run.
    """
    summary = result.summary
    zone = result.scenario.time.window.zone
    start = pd.Timestamp(summary["start"]).tz_convert(zone)
    end = pd.Timestamp(summary["end"]).tz_convert(zone)
    # On the wall clock, so that a month in which summer time begins still has whole days.
    wall_hours = (end.tz_localize(None) - start.tz_localize(None)) / pd.Timedelta(hours=1)
    hours = wall_hours if wall_hours and wall_hours % 24 == 0 else round(summary["hours"], 6)
    return f"{days_between(start, end)} ({duration(hours)})"


def period_and_policy(result: Result) -> str:
    """Return a run's dates, and how the plant was run, in plain words.

    Parameters
    ----------
    result
        A run.
    """
    policy = result.summary["policy"]
    text = f"{dates_text(result)}, {policy_in_words(policy)}"
    settings = result.scenario.plant.lookahead
    if policy == "lookahead" and settings.forecast == "perfect":
        # No real plant has one, so what it earns by adapting is the most that it could.
        text += f" with a perfect forecast of {duration(settings.horizon / HOUR_S)}"
    return text


def run_subtitle(result: Result) -> str:
    """Return the subtitle of a page about one scenario: its name, its dates and its policy.

    Parameters
    ----------
    result
        A run.
    """
    return f"{quoted(result.summary['name'])}: {period_and_policy(result)}"


def inputs_section(runs: dict[str, Result]) -> Iterator[Block]:
    """Yield the runs' settings, the files that they read, and their scenarios.

    Parameters
    ----------
    runs
        One run or several, by the name that the page gives each.
    """
    yield from _settings_tables(runs)
    yield files_read(_hashes(runs))
    for name, run in runs.items():
        title = f"The scenario as run: {name}" if len(runs) > 1 else "The scenario as run"
        yield Listing(title, scenario_text(run.scenario, file_names([run]).of))


def _hashes(runs: dict[str, Result]) -> dict[str, str]:
    """Return each file's hash. Where runs read different files of one name, the run is named."""
    digests_by_file: dict[str, set[str]] = {}
    for run in runs.values():
        for file, digest in run.summary["files"].items():
            digests_by_file.setdefault(file, set()).add(digest)

    hashes = {}
    for name, run in runs.items():
        for file, digest in run.summary["files"].items():
            label = file if len(digests_by_file[file]) == 1 else f"{file} ({name})"
            hashes[label] = digest
    return hashes


def _settings_tables(runs: dict[str, Result]) -> Iterator[Table]:
    """Yield a table of the settings that all runs share, and one of those that differ."""
    settings = {
        "Period": [period_text(run) for run in runs.values()],
        "Policy": [_policy_text(run.summary["policy"]) for run in runs.values()],
        "Seed": [str(run.summary["seed"]) for run in runs.values()],
        "cosim version": [run.summary["cosim_version"] for run in runs.values()],
    }
    shared = []
    differing = {}
    for label, values in settings.items():
        if len(set(values)) == 1:
            shared.append([label, values[0]])
        else:
            differing[label] = values
    if shared:
        title = "All runs" if len(runs) > 1 else "The run"
        yield Table(title, header=[], rows=shared, text_columns=(0, 1))
    if differing:
        header = ["Option", *differing]
        rows = list(zip(runs, *differing.values(), strict=True))
        yield Table("Each run", header, rows, text_columns=range(len(header)))


def _policy_text(policy: str) -> str:
    return f"{policy}: {policy_in_words(policy)}" if policy in POLICIES else policy


def files_read(hashes: dict[str, str]) -> Block:
    """Return a table of the data files, or a sentence if there were none.

    Parameters
    ----------
    hashes
        Each file's SHA-256, by its name.
    """
    if not hashes:
        return "No data file was read."
    return Table("Files read", ["File", "SHA-256"], list(hashes.items()), text_columns=(0, 1))
