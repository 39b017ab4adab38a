"""Loading a scenario from its file and those that it extends, and writing one back."""

import tomllib
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from cosim.errors import InputError
from cosim.readers.files import Files, HeldFile
from cosim.readers.text import encoding_warnings
from cosim.scenario.examples import SCENARIOS, bundled
from cosim.scenario.given import as_written, place_arrays
from cosim.scenario.inheritance import inheritance_warnings, without_overridden
from cosim.scenario.merging import apply_override, overlaid
from cosim.scenario.paths import find_file, with_changed_paths, with_full_paths
from cosim.scenario.schema import Scenario
from cosim.scenario.tariff_file import load_tariff
from cosim.scenario.toml_file import Location, read_toml, validated

Source = str | Path | Scenario | Mapping[str, Any]

# A longer chain of `extends` is taken for a circle.
_MAX_EXTENDS = 50
# What messages call a scenario that was given as a dict.
_DICT_SOURCE = "the scenario"
# A tariff file has one of these, and a scenario has neither.
_TARIFF_KEYS = ("energy", "real_time_per_mwh")


class _Layer(NamedTuple):
    """One file's own tables, not yet checked."""

    path: str
    data: dict[str, Any]


def load_scenario(source: Source, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Return a checked scenario. Its data files are not read until it runs.

    Parameters
    ----------
    source
        The path of a TOML file, a bundled example's name, another scenario, or a dict with a
        file's keys.
    overrides
        Values by dotted key, such as ``{"water.price": 0.6, "shocks.1.scale": 3}``. An entry of a
        list is picked by its name, or by its number from 1. Paths are relative to the working
        folder. A signal may be a Series or an array, and a policy or agent a class.

    Raises
    ------
    InputError
        If the scenario is wrong. The message names the file, the key and the cure.

    Examples
    --------
    >>> scenario = load_scenario("paper-full")
    >>> scenario.plant.electrolyzer.max_mw
    30.0
    >>> larger = load_scenario(scenario, {"plant.electrolyzer.max_mw": 45})
    >>> larger.plant.electrolyzer.max_mw
    45.0
    """
    overrides = overrides or {}
    files = Files()
    if isinstance(source, Scenario):
        return overridden(source, overrides, files)
    if isinstance(source, Mapping):
        return _from_dict(source, overrides, files)
    path = find_file(Path.cwd(), str(source), SCENARIOS)
    layers = _read_layers(files, path, extended_by=[])
    file_warnings = _encoding_warnings(files, layers) + inheritance_warnings(layers)
    scenario = _checked(files, layers, overrides, file_warnings)
    if scenario.sweep:
        scenario.sweep.set_origin(layers, None)
    return scenario


def overridden(base: Scenario, overrides: Mapping[str, Any], files: Files) -> Scenario:
    """Return a scenario with other values, as `load_scenario` does, for a study of many.

    Parameters
    ----------
    base
        The scenario to start from.
    overrides
        Values by dotted key.
    files
        The study's files, so that a tariff that is swapped in is read only once.
    """
    if not overrides:
        return base
    layers = [_layer_of(base)]
    scenario = _checked(files, layers, overrides, base.file_warnings)
    if scenario.sweep:
        scenario.sweep.set_origin(layers, base.sweep)
    return scenario


def scenario_text(scenario: Scenario, written_path: Callable[[str], str]) -> str:
    """Return a scenario as TOML that stands alone, with every default filled in.

    Parameters
    ----------
    scenario
        The scenario to write.
    written_path
        Gives what to write for a file's absolute path.
    """
    data = scenario.model_dump(exclude_none=True)
    data["plant"]["policy"] = scenario.plant.policy_name
    return tomli_w.dumps(with_changed_paths(data, written_path))


def parse_value(text: str) -> Any:
    """Return a value from the command line: TOML where it is that, and otherwise plain text.

    Parameters
    ----------
    text
        What follows the ``=`` of an option such as ``--set``.

    Examples
    --------
    >>> parse_value("[1, 2.5]"), parse_value("48h")
    ([1, 2.5], '48h')
    """
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text


def _layer_of(scenario: Scenario) -> _Layer:
    return _Layer(path=scenario.source, data=scenario.model_dump(exclude_none=True))


def _from_dict(given: Mapping[str, Any], overrides: Mapping[str, Any], files: Files) -> Scenario:
    """A dict is read as a file in the working folder would be. Its dotted keys are overrides."""
    dotted = {key: value for key, value in given.items() if "." in str(key)}
    tables = {key: value for key, value in given.items() if key not in dotted}
    base = tables.pop("extends", None)
    own = _Layer(path=_DICT_SOURCE, data=with_full_paths(as_written(tables), Path.cwd()))

    if base is None:
        layers = [_Layer(path=_DICT_SOURCE, data={"name": "scenario"})]
        file_warnings: tuple[str, ...] = ()
    elif isinstance(base, Scenario | Mapping):
        loaded = load_scenario(base)
        layers = [_layer_of(loaded)]
        file_warnings = loaded.file_warnings
    else:
        layers = _read_layers(files, find_file(Path.cwd(), str(base), SCENARIOS), extended_by=[])
        file_warnings = _encoding_warnings(files, layers)
    layers[-1].data.pop("description", None)
    layers.append(own)

    file_warnings += inheritance_warnings(layers)
    later = {key: value for key, value in dotted.items() if key not in overrides}
    scenario = _checked(files, layers, later | dict(overrides), file_warnings)
    if scenario.sweep:
        scenario.sweep.set_origin(layers, None)
    return scenario


def _checked(
    files: Files, layers: list[_Layer], overrides: Mapping[str, Any], file_warnings: tuple[str, ...]
) -> Scenario:
    overrides = as_written(overrides)
    data: dict[str, Any] = {}
    for layer in layers:
        data = overlaid(data, layer.data)
    _apply_overrides(files, data, overrides)

    source_of = partial(_source_of, layers, overrides)
    scenario = validated(Scenario, data, source_of)
    may_have_arrays = layers[-1].path == _DICT_SOURCE or any(
        isinstance(value, HeldFile | dict | list) for value in overrides.values()
    )
    if may_have_arrays and place_arrays(data, scenario.time):
        scenario = validated(Scenario, data, source_of)
    scenario.set_origin(layers[-1].path, without_overridden(file_warnings, overrides))
    return scenario


def _read_layers(files: Files, path: Path, extended_by: list[Path]) -> list[_Layer]:
    """Return the layers of the files that a file extends, and then its own."""
    if path in extended_by or len(extended_by) > _MAX_EXTENDS:
        raise InputError(
            f"{extended_by[-1]}: extends leads in a circle, back to {path.name}. "
            "Remove one extends."
        )
    data = {"name": path.stem} | read_toml(files, str(path))
    extends_record = str(data.get("extends")).lower().endswith(".json")
    if extends_record or any(key in data for key in _TARIFF_KEYS):
        raise InputError(
            f"{path} is a tariff, not a scenario. "
            "Name it in a scenario's grid.tariff, or in cosim bill."
        )
    base_name = data.pop("extends", None)
    if not isinstance(base_name, str | None):
        raise InputError(f'{path}: extends must be one file name in quotes, such as "base.toml".')

    try:
        layer = _Layer(path=str(path), data=with_full_paths(data, path.parent))
        if base_name is None:
            return [layer]
        base_path = _find_base(path, base_name)
    except InputError as error:
        keys = "extends or tariff" if base_name else "tariff"
        raise InputError(f"{path}: {keys}: {error}") from None
    base_layers = _read_layers(files, base_path, extended_by=[*extended_by, path])
    for base_layer in base_layers:
        # It tells of the other plant, and would mislead a reader of this one's pages.
        base_layer.data.pop("description", None)
    return [*base_layers, layer]


def _find_base(path: Path, base_name: str) -> Path:
    base_path = find_file(path.parent, base_name, SCENARIOS)
    if base_path == path:
        # A file may have the name of the example that it extends.
        return bundled(SCENARIOS).get(base_name, path)
    return base_path


def _encoding_warnings(files: Files, layers: list[_Layer]) -> tuple[str, ...]:
    warnings: list[str] = []
    for layer in layers:
        warnings += encoding_warnings(files.content(layer.path), layer.path)
    return tuple(warnings)


def _apply_overrides(files: Files, data: dict[str, Any], overrides: Mapping[str, Any]) -> None:
    grid = data.get("grid")
    had_prices = isinstance(grid, dict) and "import_price" in grid
    for dotted, value in overrides.items():
        apply_override(data, dotted, value)

    # A tariff that is swapped in for a pair of prices brings its own sell rates, if it has any.
    if had_prices and "grid.tariff" in overrides:
        tariff = data["grid"].get("tariff")
        sets_export_price = any(dotted.startswith("grid.export_price") for dotted in overrides)
        if sets_export_price or not isinstance(tariff, str):
            return
        if load_tariff(files, tariff).tariff.pays_for_exports:
            data["grid"].pop("export_price", None)


def _source_of(layers: list[_Layer], overrides: Mapping[str, Any], location: Location) -> str:
    """Return the file to blame for a key: the last of those that come nearest to giving it."""
    dotted = ".".join(str(part) for part in location)
    if any(dotted == key or dotted.startswith(f"{key}.") for key in overrides):
        return f"{layers[-1].path}, as overridden"
    nearest: _Layer = max(reversed(layers), key=lambda layer: _depth_reached(layer.data, location))
    return nearest.path


def _depth_reached(data: Any, location: Location) -> int:
    """Return how many of a location's keys some tables hold."""
    for depth, part in enumerate(location):
        # A list is replaced whole, so the file that has it gave everything in it.
        if isinstance(part, int):
            break
        if not isinstance(data, dict) or part not in data:
            return depth
        data = data[part]
    return len(location)
