"""One run of a sweep, wherever it takes place."""

from functools import partial
from math import isfinite
from typing import NamedTuple

from cosim.errors import InputError
from cosim.finance.additions import SweptEquipment
from cosim.readers.files import Files
from cosim.scenario.inputs import Inputs
from cosim.scenario.schema import Scenario
from cosim.studies.rows import summary_row
from cosim.studies.sweep.time_limit import within


class Outcome(NamedTuple):
    """How a run ended.

    Attributes
    ----------
    figures
        Its summary as a flat row; empty if it failed.
    error
        Why it failed; empty if it did not.
    """

    figures: dict[str, float]
    warnings: list[str]
    error: str = ""


def failure(error: str) -> Outcome:
    """Return the outcome of a run that failed.

    Parameters
    ----------
    error
        Why it failed, for the sweep's table.
    """
    return Outcome(figures={}, warnings=[], error=error)


def run_once(scenario: Scenario, files: Files, timeout_s: int, swept: SweptEquipment) -> Outcome:
    """Simulate a scenario. An error becomes its outcome, so that the other runs go on.

    Parameters
    ----------
    scenario
        With its grid point's values and its replica's seed.
    files
        The input files, already read.
    timeout_s
        How long it may take, in seconds.
    swept
        What the sweep's points build.
    """
    outcome = within(timeout_s, partial(_simulate, scenario, files, swept))
    if outcome is None:
        return failure(
            f"It had not ended after {timeout_s:,} s. "
            "If it needs longer, raise sweep.run_timeout and start the sweep again."
        )
    return outcome


def _simulate(scenario: Scenario, files: Files, swept: SweptEquipment) -> Outcome:
    from cosim.finance.lifetime import Lifetime
    from cosim.simulation.running import summarise
    from cosim.studies.appraisal import scaling_warnings
    from cosim.studies.sweep.added_npv import Value, added_value, unbuilt_warnings

    try:
        summary = summarise(Inputs(scenario, files))
        figures = summary_row(summary)
        if scenario.finance:
            lifetime = Lifetime(scenario, files, summary)
            figures["npv"] = lifetime.npv()
            summary["warnings"] += [*scaling_warnings(summary), *lifetime.warnings]
            summary["warnings"] += unbuilt_warnings(scenario, summary, swept)
            if swept.new:
                whole = Value(figures["npv"], summary["warnings"])
                added = added_value(scenario, whole, swept.new, files)
                figures["added_npv"] = added.npv
                summary["warnings"] += added.warnings
    except InputError as error:
        return failure(str(error))
    except (Exception, SystemExit) as error:
        # Users' code may fail in any way.
        return failure(f"{type(error).__name__}: {error}")
    if not isfinite(summary["profit"]):
        return failure(f"The profit is {summary['profit']}.")
    return Outcome(figures, summary["warnings"])
