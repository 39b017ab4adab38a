"""The reference of the Python interface, from its docstrings.

What is listed here must keep working in later releases, so a member is listed only by choice.
"""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from textwrap import dedent, indent
from typing import Any

import cosim

# Each public name, with those of its methods and properties that users may rely on.
PUBLIC: dict[str, dict[str, list[str]]] = {
    "Scenarios": {
        "load_scenario": [],
        "Scenario": [],
        "examples": [],
        "new_scenario": [],
        "check": [],
        "Inspection": [],
        "thresholds": [],
        "InputError": [],
    },
    "Runs": {
        "run": [],
        "Result": ["by_time", "totals", "plot", "save"],
        "load_result": [],
        "CoSimulation": ["step", "set", "is_finished", "result"],
    },
    "Studies": {
        "study_shocks": [],
        "ShockStudy": ["plot", "save"],
        "compare": [],
        "Comparison": ["plot", "save"],
        "bill": [],
        "Statement": ["save"],
        "sweep": [],
        "Sweep": ["plot", "save"],
    },
    "Investment": {
        "appraise": [],
        "Appraisal": ["plot", "save"],
        "size": [],
        "Sizing": ["scenario", "plot", "save"],
    },
    "Reports": {"write_report": [], "figures": cosim.figures.__all__},
    "Your own code": {
        "Policy": ["dispatch"],
        "Situation": [],
        "Interval": ["time"],
        "PlantAgent": ["dispatch", "balance"],
        "GridAgent": ["quote", "settle", "balance"],
        "BuyerAgent": ["quote", "settle", "balance"],
    },
    "Dispatching": {
        "optimal_dispatch": [],
        "dispatch_trains": [],
        "Dispatch": ["mode", "priority"],
        "Trains": [],
        "find_thresholds": [],
        "Thresholds": [],
    },
    "Units and quotes": {
        "Plant": [],
        "Thermal": [],
        "FuelCost": [],
        "ReverseOsmosis": [],
        "Electrolyzer": [],
        "Segment": [],
        "GridQuote": [],
        "Quote": [],
        "Block": [],
        "StoreFlows": [],
    },
}
# Docstrings explain these attributes for cosim's own code.
_INTERNAL_ATTRIBUTES = ("billing", "order_book", "start_fuel_mmbtu_per_h")
_SECTION_HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_ENTRY = re.compile(r"^(?P<names>\S.*)\n?(?P<text>(?:(?: +.*)?\n?)*)", re.MULTILINE)
_SECTIONS_OF_ENTRIES = ("Parameters", "Attributes", "Returns", "Raises")


def python_lines() -> Iterator[str]:
    """Yield a section for each public name, by group."""
    for group, names in PUBLIC.items():
        yield f"\n## {group}"
        for name, members in names.items():
            thing = getattr(cosim, name)
            yield f"\n### `cosim.{name}`\n"
            yield from _described(name, thing)
            for member in members:
                yield from _member_lines(name, thing, member, list(names))


def _member_lines(name: str, owner: Any, member: str, group: list[str]) -> Iterator[str]:
    thing = inspect.getattr_static(owner, member)
    yield f"\n#### `{name}.{member}`\n"
    for earlier in group[: group.index(name)]:
        if inspect.getattr_static(getattr(cosim, earlier), member, None) is thing:
            yield f"As `{earlier}.{member}`."
            return
    yield from _described(member, thing)


def _described(name: str, thing: Any) -> Iterator[str]:
    if isinstance(thing, cached_property):
        thing = property(thing.func)
    docstring = inspect.getdoc(thing) or ""
    # Users construct only those classes that explain their parameters.
    if inspect.isfunction(thing) or "Parameters\n---" in docstring:
        yield f"`{name}{_signature(thing)}`\n"
    opening, *sections = _SECTION_HEADING.split(docstring)
    yield opening
    for heading, body in zip(sections[::2], sections[1::2], strict=True):
        if heading in _SECTIONS_OF_ENTRIES:
            entries = _ENTRY.finditer(body)
            public = [each for each in entries if each["names"] not in _INTERNAL_ATTRIBUTES]
            text = "\n".join(map(_entry, public))
        else:
            text = re.sub(r"^>>> .*(?:\n.+)*", r"```pycon\n\g<0>\n```", body, flags=re.MULTILINE)
        if text:
            yield f"\n**{heading}**\n\n{text}"


def _signature(thing: Any) -> str:
    """Without the types, which each version of Python spells in its own way."""
    if inspect.isclass(thing) and "__init__" in vars(thing):
        thing = thing.__init__
    parameters = []
    for parameter in inspect.signature(thing).parameters.values():
        is_record = hasattr(parameter.default, "_fields")
        default = ... if is_record else parameter.default
        if parameter.name != "self":
            parameters.append(parameter.replace(annotation=parameter.empty, default=default))
    return str(inspect.Signature(parameters)).replace("Ellipsis", "...")


def _entry(entry: re.Match[str]) -> str:
    text = indent(dedent(entry["text"]), "  ").strip()
    if not text:
        return f"- {entry['names']}"
    names = ", ".join(f"`{name}`" for name in entry["names"].split(", "))
    return f"- {names}: {text}"
