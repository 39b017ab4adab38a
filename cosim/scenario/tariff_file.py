"""Loading a tariff: a rate sheet in TOML, a URDB record in JSON, or a sheet that extends one."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import tomli_w

from cosim.errors import InputError
from cosim.readers.files import Files
from cosim.readers.text import decode, encoding_warnings
from cosim.scenario.examples import TARIFFS, bundled, renamed, toml_path, write_new
from cosim.scenario.paths import find_file, relative_path, with_full_paths
from cosim.scenario.rate_sheet import RateSheet, RecordChanges
from cosim.scenario.rate_sheet_conversion import tariff_of_sheet
from cosim.scenario.rate_sheet_merging import PERIOD_KEYS, Tables, laid_over, replacement_warnings
from cosim.scenario.rate_sheet_warnings import demand_warnings, sheet_warnings
from cosim.scenario.signal import Signal
from cosim.scenario.toml_file import Location, read_toml, validated
from cosim.tariffs.model import Tariff
from cosim.tariffs.urdb.conversion import tariff_of_record
from cosim.tariffs.urdb.record import Record, parse_record
from cosim.tariffs.urdb.warnings import record_warnings

# An object, a string, or a list of objects.
_START_OF_JSON = re.compile(r"""\s*(\{|"|\[\s*\{)""")
_RECORD_CURRENCY = "USD"
# A longer chain of `extends` is taken for a circle.
_MAX_EXTENDS = 50


class TariffFile(NamedTuple):
    """A tariff, with what its file says besides the rates.

    Attributes
    ----------
    real_time
        The price that is added to the energy rates, in money per MWh.
    currency
        None if the file names none.
    extended_paths
        The files that it extends, directly or through another.
    """

    path: str
    tariff: Tariff
    real_time: Signal | None = None
    currency: str | None = None
    extended_paths: tuple[str, ...] = ()

    def with_export_price(self) -> "TariffFile":
        """Return it as a scenario with its own export price has it: without a record's netting."""
        tariff = self.tariff
        if not tariff.export_rule_is_default or tariff.export_rule == "net_billing":
            return self
        warning = (
            f"{self.path}: the record's dgrules asks for {tariff.export_rule.replace('_', ' ')}, "
            "but each export earns grid.export_price. To follow the record, remove that price, "
            "or give the [export] terms in a file that extends it."
        )
        warnings = (*tariff.warnings, warning)
        tariff = replace(tariff, export_rule="net_billing", true_up_month=None, warnings=warnings)
        return self._replace(tariff=tariff)


class _Sheet(NamedTuple):
    """One file's own tables, not yet checked."""

    path: str
    tables: Tables


class _Chain(NamedTuple):
    """A file and those that it extends: any record, and then the sheets from the base up."""

    record: Record | None
    sheets: list[_Sheet]

    @property
    def paths(self) -> list[str]:
        """All their files, in that order."""
        paths = [sheet.path for sheet in self.sheets]
        return [self.record.path, *paths] if self.record else paths


def load_tariff(files: Files, source: str) -> TariffFile:
    """Return the tariff in a file, with warnings of what looks wrong or is not billed.

    Parameters
    ----------
    files
        Reads the file, and keeps the tariff for later calls.
    source
        An absolute path, or the name of a bundled tariff.

    Examples
    --------
    >>> load_tariff(Files(), "zero-export").tariff.export_rule
    'none'
    """
    return files.once(("tariff", source), lambda: _load(files, source))


def tariff_name(path: str) -> str:
    """Return a bundled tariff's name, which is the same on any machine, or else the path.

    Parameters
    ----------
    path
        A tariff's file, as an absolute path.
    """
    return Path(path).stem if Path(path).parent == TARIFFS else path


def copy_tariff(source: Path, path: str) -> Path:
    """Write a tariff to edit, and return its path. No file is ever replaced.

    Parameters
    ----------
    source
        A tariff's file. A bundled one is copied. Another is extended, so that a URDB record can
        be changed too, and the files that it names are still found.
    path
        The file to write; ``.toml`` is added if it is missing.
    """
    target = toml_path(path)
    if source.parent == TARIFFS:
        text = renamed(source.read_text(encoding="utf-8"), target.stem)
    else:
        base = relative_path(target.resolve().parent, str(source))
        text = "# Add only the keys that differ.\n" + tomli_w.dumps({"extends": base})
    write_new(target, text)
    return target


def _load(files: Files, source: str) -> TariffFile:
    path = str(bundled(TARIFFS).get(source, source))
    chain = _read_chain(files, path, extended_by=[])
    record_tariff = tariff_of_record(chain.record) if chain.record else None
    if chain.sheets:
        loaded = _load_sheets(chain.sheets, record_tariff)
    else:
        assert record_tariff
        loaded = TariffFile(path, record_tariff, currency=_RECORD_CURRENCY)

    warnings: list[str] = []
    for each in chain.paths:
        warnings += encoding_warnings(files.content(each), each)
    warnings += loaded.tariff.warnings
    warnings += _in_file(path, demand_warnings(loaded.tariff))
    if chain.record:
        warnings += record_warnings(chain.record, loaded.tariff)
    return loaded._replace(
        tariff=replace(loaded.tariff, warnings=tuple(warnings)),
        extended_paths=tuple(chain.paths[:-1]),
    )


def _read_chain(files: Files, path: str, extended_by: list[str]) -> _Chain:
    if path in extended_by or len(extended_by) > _MAX_EXTENDS:
        raise InputError(
            f"{extended_by[-1]}: extends leads in a circle, back to {Path(path).name}. "
            "Remove one extends."
        )
    text = decode(files.content(path), path)
    if path.lower().endswith(".json") or _START_OF_JSON.match(text):
        return _Chain(parse_record(text, path), sheets=[])

    tables = {"name": Path(path).stem} | read_toml(files, path)
    base_name = tables.pop("extends", None)
    sheet = _Sheet(path, with_full_paths(tables, Path(path).parent))
    if base_name is None:
        return _Chain(record=None, sheets=[sheet])
    base = _read_chain(files, _base_path(Path(path), base_name), [*extended_by, path])
    return _Chain(base.record, [*base.sheets, sheet])


def _base_path(path: Path, base_name: object) -> str:
    if not isinstance(base_name, str):
        raise InputError(f'{path}: extends must be one file name in quotes, such as "record.json".')
    try:
        base_path = find_file(path.parent, base_name, TARIFFS)
    except InputError as error:
        raise InputError(f"{path}: extends: {error}") from None
    if base_path == path:
        # A file may have the name of the bundled tariff that it extends.
        base_path = bundled(TARIFFS).get(base_name, path)
    return str(base_path)


def _load_sheets(sheets: list[_Sheet], record: Tariff | None) -> TariffFile:
    path = sheets[-1].path
    # Only the first sheet sets the unit, since the numbers that later ones inherit are in it.
    tables: Tables = {"currency": _RECORD_CURRENCY, "unit": "kWh"} if record else {"unit": "MWh"}
    warnings: list[str] = []
    for each in sheets:
        unit = each.tables.get("unit", tables["unit"])
        if each is not sheets[0] and unit != tables["unit"]:
            raise InputError(
                f'{each.path}: unit is "{unit}", but the tariff that it extends is in '
                f'"{tables["unit"]}". Remove unit, and give the prices in that one.'
            )
        warnings += _in_file(each.path, replacement_warnings(tables, each.tables))
        try:
            tables = laid_over(tables, each.tables)
        except InputError as error:
            raise InputError(f"{each.path}: {error}") from None

    changed_keys = [key for key in PERIOD_KEYS if record and isinstance(tables.get(key), dict)]
    source_of = partial(_source_of, sheets)
    changes = validated(RecordChanges, {key: tables.pop(key) for key in changed_keys}, source_of)
    sheet = validated(RateSheet, tables, source_of)
    try:
        tariff = tariff_of_sheet(sheet, record, changes)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    warnings += _in_file(path, sheet_warnings(sheet, tariff))
    tariff = replace(tariff, warnings=tuple(warnings))
    return TariffFile(path, tariff, real_time=sheet.real_time_per_mwh, currency=sheet.currency)


def _source_of(sheets: list[_Sheet], location: Location) -> str:
    """Return the files to blame for a key: those that give it, or some part of its table."""
    paths = [sheet.path for sheet in sheets if location and location[0] in sheet.tables]
    return " or ".join(reversed(paths)) or sheets[-1].path


def _in_file(path: str, texts: Iterable[str]) -> list[str]:
    return [f"{path}: {text}." for text in texts]
