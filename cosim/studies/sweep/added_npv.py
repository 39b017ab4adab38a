"""What new equipment adds to an owned plant, in one run of a sweep."""

from collections.abc import Iterator
from math import nan
from typing import Any, NamedTuple

from cosim.finance.additions import (
    SweptEquipment,
    as_it_stands,
    equipment_of,
    penalties_at_size_0,
    size_0_warning,
)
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
    if not equipment.new:
        return Value(0.0, [])
    if not equipment.is_addition:
        return Value(whole.npv, [])
    try:
        standing = as_it_stands(scenario, policy_of(scenario, files), new_tables)
        without = reused(files, "value as it stands", standing, lambda: _value(standing, files))
    except Exception as error:
        # Users' code may fail in any way, and the run's own figures still hold.
        reason = f"{type(error).__name__}: {error}"
        return Value(
            nan, [f"What the new equipment adds is unknown. Without it, the run fails: {reason}"]
        )
    warnings = []
    for text in without.warnings:
        if text not in whole.warnings:
            warnings.append(f"Without the new equipment: {text}")
    return Value(whole.npv - without.npv, warnings)


def unbuilt_warnings(
    scenario: Scenario, summary: dict[str, Any], swept: SweptEquipment
) -> Iterator[str]:
    """Warn where a run's NPV bears a penalty because a unit that others build has size 0.

    Parameters
    ----------
    scenario, summary
        The run's.
    swept
        What the sweep's points build.
    """
    for table, buyer in penalties_at_size_0(scenario, summary).items():
        if table in swept.new:
            yield (
                f"At size 0 the plant still pays the {buyer} buyer's penalty, so its NPV favours "
                f"building [{table}]. The NPV added takes that contract to come only with it."
            )
        elif table in swept.built:
            yield size_0_warning(table, buyer)


def _value(scenario: Scenario, files: Files) -> Value:
    first_year = summarise(Inputs(scenario, files))
    lifetime = Lifetime(scenario, files, first_year)
    npv = lifetime.npv()
    return Value(npv, [*first_year["warnings"], *lifetime.warnings])
