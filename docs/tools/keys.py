"""The reference of keys and columns, from the schema and the list of columns."""

import json
from collections.abc import Iterator
from math import inf
from typing import NamedTuple, get_origin

from pydantic.fields import FieldInfo

from cosim.results.columns import COLUMNS, HAS_AUXILIARY_LOAD
from cosim.scenario.fields import Table
from cosim.scenario.signal import Signal
from cosim.scenario.toml_file import table_in
from docs.tools.manual import anchor, one_line

_ALL_MONTHS = list(range(1, 13))
# Fewer keys than this are quicker to read again than to look up.
_FEWEST_SHARED_KEYS = 4


class _Key(NamedTuple):
    name: str
    default: str
    meaning: str


class _Section(NamedTuple):
    heading: str
    description: str
    keys: list[_Key]


def column_lines() -> Iterator[str]:
    """Yield the table of the time series' columns."""
    yield "| Column | Unit | Meaning |\n|---|---|---|"
    for name, column in COLUMNS.items():
        needs = ""
        if column.needs not in ("", HAS_AUXILIARY_LOAD):
            needs = f". Only with `{column.needs}`"
        if column.needs_plan:
            needs += ", under a policy that plans"
        yield f"| `{name}` | {column.unit_in('money')} | {column.meaning}{needs} |"


def key_lines(root: type[Table]) -> Iterator[str]:
    """Yield a table's own keys, then a section for each table inside it. Repeats become links."""
    yield from _key_table(_keys_of(root))
    # Each section so far, with only the keys that its own table explains.
    explained: list[_Section] = []
    first_with_keys: dict[tuple[_Key, ...], _Section] = {}
    for section in _sections(root):
        yield f"\n### {section.heading}\n\n{section.description}\n"
        first = first_with_keys.setdefault(tuple(section.keys), section)
        if first is not section:
            yield f"Its keys are those of {_link(first)}."
            continue
        closest = max(explained, key=lambda other: len(_shared(section, other)), default=None)
        shared = _shared(section, closest) if closest else []
        if len(shared) < _FEWEST_SHARED_KEYS:
            shared = []
        own_keys = [key for key in section.keys if key not in shared]
        explained.append(section._replace(keys=own_keys))
        yield from _key_table(own_keys)
        if shared:
            names = ", ".join(f"`{key.name}`" for key in shared)
            yield f"\nAs in {_link(closest)}, it takes {names}."


def _shared(section: _Section, other: _Section) -> list[_Key]:
    return [key for key in section.keys if key in other.keys and key.default != "required"]


def _link(section: _Section) -> str:
    return f"[{section.heading}](#{anchor(section.heading)})"


def _sections(table: type[Table], path: str = "") -> Iterator[_Section]:
    for key, field in table.model_fields.items():
        inner = table_in(field.annotation)
        # Signals are described once, in a block of their own.
        if inner is None or inner is Signal:
            continue
        inner_path = f"{path}.{key}" if path else key
        is_list = get_origin(field.annotation) is list
        heading = f"`[[{inner_path}]]`" if is_list else f"`[{inner_path}]`"
        yield _Section(heading, one_line(inner.__doc__), _keys_of(inner))
        yield from _sections(inner, inner_path)


def _keys_of(table: type[Table]) -> list[_Key]:
    fields = table.model_fields
    keys = []
    for name in sorted(fields, key=lambda name: not fields[name].is_required()):
        field = fields[name]
        if not field.description:
            continue
        meaning = one_line(field.description)
        if table_in(field.annotation) is Signal:
            meaning = f"Signal. {meaning}"
        keys.append(_Key(name, _default_text(field), meaning))
    return keys


def _key_table(keys: list[_Key]) -> Iterator[str]:
    if keys:
        yield "| Key | Default | Meaning |\n|---|---|---|"
    for key in keys:
        yield f"| `{key.name}` | {key.default} | {key.meaning} |"


def _default_text(field: FieldInfo) -> str:
    if field.is_required():
        # The loader fills in some required keys, and their descriptions say with what.
        is_filled_in = "by default" in str(field.description).lower()
        return "" if is_filled_in else "required"
    if field.default in (None, [], {}):
        return ""
    if field.default == inf:
        return "no limit"
    if field.default == _ALL_MONTHS:
        return "all"
    return f"`{json.dumps(field.default)}`"
