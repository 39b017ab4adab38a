"""The headline figures and the warnings of a sweep, from its tables."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from cosim.results.result import header
from cosim.scenario.loading import scenario_text
from cosim.studies.rows import FIGURES
from cosim.studies.sweep.design import Run, SweepDesign
from cosim.studies.sweep.lines import WARNING_SEPARATOR
from cosim.studies.sweep.randomness import RandomInput, random_inputs

# Quoted text is matched first, so that a number inside a name is not taken for a figure.
_QUOTED_OR_FIGURE = re.compile(r'(?P<quoted>"[^"]*")|(?<=\s)-?\d[\d,.]*')


@dataclass
class _SimilarWarnings:
    """Warnings that differ at most in their figures, and the table's rows that have one."""

    first_text: str
    rows: set[int] = field(default_factory=set)
    figures_differ: bool = False


def sweep_summary(design: SweepDesign, table: pd.DataFrame, points: pd.DataFrame) -> dict[str, Any]:
    """Return what a sweep's ``summary.json`` holds.

    Parameters
    ----------
    design
        The sweep.
    table
        A row a run. At least one run ended well.
    points
        A row a grid point.
    """
    ranked_by = "npv" if "npv_mean" in points else "profit"
    return header("sweep", design.base.name, design.base.currency) | {
        "seed": design.base.seed,
        "keys": design.keys,
        "text_keys": design.text_keys,
        "replicas": design.replicas,
        "points": len(points),
        "runs": len(table),
        "failed": int(points["failed"].sum()),
        "profit_mean": float(table["profit"].mean()),
        "ranked_by": ranked_by,
        "best_point": int(points[f"{ranked_by}_mean"].argmax()) + 1,
        "random": [source._asdict() for source in _random_inputs(design, len(points))],
        "scenario": scenario_text(design.saved_base, design.file_names().of),
        "files": design.file_names().in_keys(design.files.hashes()),
        "warnings": [
            *_statistics_warnings(table, design.replicas),
            *design.outage_warnings.values(),
            *_run_warnings(table),
        ],
    }


def _random_inputs(design: SweepDesign, point_count: int) -> list[RandomInput]:
    """What sets the replicas apart, at any point: a varied key may bring its own noise."""
    if design.replicas == 1:
        return []
    sources: list[RandomInput] = []
    for point in range(1, point_count + 1):
        sources += random_inputs(design.scenario(Run(point, replica=1)), design.files)
    return list(dict.fromkeys(sources))


def _statistics_warnings(table: pd.DataFrame, replicas: int) -> Iterator[str]:
    is_ok = table["status"] == "ok"
    failed = table[~is_ok]
    if not failed.empty:
        first = failed.iloc[0]
        yield (
            f"{len(failed):,} of {len(table):,} runs failed. The statistics leave them out, "
            f"which may bias them. The first, at {_place(first)}: {first['error']}"
        )

    good = table[is_ok]
    point_count = good["point"].nunique()
    has_replicas = len(good) > point_count
    if has_replicas and len(good[["point", *FIGURES]].drop_duplicates()) == point_count:
        yield (
            f"All {replicas:,} replicas gave the same figures, so they say nothing about risk. "
            "Add something random: noise, outages, or solar output from a latitude and longitude."
        )


def _run_warnings(table: pd.DataFrame) -> Iterator[str]:
    """Each of the runs' warnings once, saying where it arose unless every run gave it alike."""
    for similar in _similar_warnings(table):
        if len(similar.rows) == len(table) and not similar.figures_differ:
            yield similar.first_text
        else:
            place = _place(table.iloc[min(similar.rows)])
            yield (
                f"In {len(similar.rows):,} of {len(table):,} runs, such as {place}: "
                f"{similar.first_text}"
            )


def _similar_warnings(table: pd.DataFrame) -> list[_SimilarWarnings]:
    by_wording: dict[str, _SimilarWarnings] = {}
    for row, cell in enumerate(table["warnings"]):
        for text in cell.split(WARNING_SEPARATOR):
            if not text:
                continue
            without_figures = _QUOTED_OR_FIGURE.sub(r"\g<quoted>", text)
            similar = by_wording.setdefault(without_figures, _SimilarWarnings(text))
            similar.rows.add(row)
            if text != similar.first_text:
                similar.figures_differ = True
    return list(by_wording.values())


def _place(row: "pd.Series[Any]") -> str:
    return f"point {row['point']}, replica {row['replica']}"
