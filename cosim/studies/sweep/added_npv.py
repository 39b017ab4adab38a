"""What new equipment adds to an owned plant, in one run of a sweep."""

from collections.abc import Iterator
from math import nan
from typing import NamedTuple

from cosim.finance.additions import as_it_stands, equipment_of, penalising_buyer
from cosim.finance.lifetime import Lifetime
from cosim.readers.files import Files
from cosim.scenario.inputs import Inputs, policy_of
from cosim.scenario.reuse import reused
from cosim.scenario.schema import Scenario
from cosim.simulation.running import summarise


class Value(NamedTuple):
    """An NPV, which is NaN if it could not be worked out, and the warnings on the way to it."""

    npv: float
    warnings: list[str]


def added_value(
    scenario: Scenario, whole: Value, new_tables: frozenset[str], files: Files
) -> Value:
    """Return the NPV that the new equipment adds, and the warnings that only this gives.

    Parameters
    ----------
    scenario, whole
        The run's scenario, and the value of its whole plant.
    new_tables
        What is bought at any point of the sweep. It is new here too, even if it is free.
    files
        The sweep's files. Runs that differ only in their new equipment share one plant without it.
    """
    equipment = equipment_of(scenario, new_tables)
    warnings = list(_unbuilt_warnings(scenario, new_tables.difference(equipment.new)))
    if not equipment.new:
        return Value(0.0, warnings)
    if not equipment.is_addition:
        return Value(whole.npv, warnings)
    try:
        standing = as_it_stands(scenario, policy_of(scenario, files), new_tables)
        without = reused(files, "value as it stands", standing, lambda: _value(standing, files))
    except Exception as error:
        # Users' code may fail in any way, and the run's own figures still hold.
        reason = f"{type(error).__name__}: {error}"
        return Value(
            nan, [f"What the new equipment adds is unknown. Without it, the run fails: {reason}"]
        )
    for text in without.warnings:
        if text not in whole.warnings:
            warnings.append(f"Without the new equipment: {text}")
    return Value(whole.npv - without.npv, warnings)


def _unbuilt_warnings(scenario: Scenario, unbuilt_tables: frozenset[str]) -> Iterator[str]:
    for table in sorted(unbuilt_tables):
        if buyer := penalising_buyer(scenario, table):
            yield (
                f"At size 0 the plant still pays the {buyer} buyer's penalty, so its NPV favours "
                f"building [{table}]. The NPV added takes that contract to come only with it."
            )


def _value(scenario: Scenario, files: Files) -> Value:
    first_year = summarise(Inputs(scenario, files))
    lifetime = Lifetime(scenario, files, first_year)
    npv = lifetime.npv()
    return Value(npv, [*first_year["warnings"], *lifetime.warnings])
