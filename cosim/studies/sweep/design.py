"""What a sweep will run: its checked grid points, its seeds, and the files that they need."""

import copyreg
import pickle
from collections.abc import Iterable, Mapping
from hashlib import sha256
from io import BytesIO
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

from cosim.errors import InputError
from cosim.finance.additions import (
    Equipment,
    SweptEquipment,
    buys_whole_plant,
    equipment_of,
    new_at_any,
)
from cosim.formatting import plural
from cosim.readers.files import Files, HeldFile
from cosim.results.file_names import FileNames
from cosim.results.result import COSIM_VERSION
from cosim.scenario.given import as_written, held_files
from cosim.scenario.inputs import Inputs, policy_of
from cosim.scenario.loading import overridden
from cosim.scenario.paths import with_changed_paths, with_full_paths
from cosim.scenario.schema import Scenario
from cosim.scenario.sweep_settings import SweepSettings
from cosim.scenario.warnings import outage_start_warning
from cosim.simulation.plugins import agent_classes, policy_class
from cosim.studies.sweep.shared_files import SharedFiles
from cosim.studies.sweep.users_code import UsersCode
from cosim.studies.sweep.values import MAX_POINTS, is_number, label, values_of

_MAX_RUNS = 200_000
# A seed of this many bytes has at most the 15 digits that a spreadsheet keeps.
_SEED_BYTES = 6
# The keys that cannot be varied, each with its cure.
_FIXED_KEYS = {
    "seed": "Set the number of replicas instead",
    "currency": "It is only a label",
    "sweep": "It describes the sweep itself",
    "time": "Vary one of its keys, such as time.start",
}


class Run(NamedTuple):
    """One replica of one grid point. Both count from 1."""

    point: int
    replica: int


class PackedScenario(NamedTuple):
    """A run's scenario as it is sent to a worker: its grid point's, pickled, and its own seed."""

    pickled: bytes
    seed: int

    def unpacked(self) -> Scenario:
        """Return the scenario."""
        scenario: Scenario = pickle.loads(self.pickled)
        return scenario.model_copy(update={"seed": self.seed})


def replica_seed(seed: int, replica: int) -> int:
    """Return a replica's seed. It is hashed, so that neighbouring seeds share no replica.

    Parameters
    ----------
    seed
        The scenario's seed, which the first replica keeps.
    replica
        Counts from 1.
    """
    if replica == 1:
        return seed
    digest = sha256(f"{seed} {replica}".encode()).digest()
    return int.from_bytes(digest[:_SEED_BYTES])


class SweepDesign:
    """A sweep's grid points and replicas. The last key varies fastest.

    Making one checks every grid point, and reads every file once.

    Parameters
    ----------
    scenario
        What is varied.
    vary
        Each dotted key with its values; None for those of the scenario's `[sweep]` table.
    replicas
        The runs at each grid point; None for those of the scenario's `[sweep]` table.

    Attributes
    ----------
    base
        The scenario without its `[sweep]` table.
    saved_base
        The same, with the policy that it would run under.
    keys
        The varied keys.
    text_keys
        Those of them with a value that is no number.
    files
        Every file that a run reads, users' code included.
    varied_files
        Each Series or array among the values, as its label names it and as its points read it.
    code
        The users' code that the runs need.
    settings
        The scenario's `[sweep]` table, or its defaults.
    swept_equipment
        What its points build and buy.
    outage_warnings
        For each outage whose start biases the replicas, the first grid point's warning of it.
    """

    def __init__(
        self, scenario: Scenario, vary: Mapping[str, Iterable[Any]] | None, replicas: int | None
    ) -> None:
        settings = scenario.sweep or SweepSettings()
        self.settings = settings
        self.base = scenario.model_copy(update={"sweep": None})
        self.saved_base = _with_its_policy(self.base)
        self.replicas = settings.replicas if replicas is None else as_written(replicas)
        # A path among the values starts from wherever it was written.
        if vary is None:
            vary = settings.vary
            self._paths_folder = Path(scenario.source).parent
            self._inherited_folders = settings.folders
        else:
            self._paths_folder = Path.cwd()
            self._inherited_folders = {}

        try:
            axes = {key: values_of(key, given) for key, given in vary.items()}
            _check_keys(axes)
            _check_size(axes, self.replicas)
        except InputError as error:
            raise InputError(f"{scenario.source}: {error}") from None
        # Kept, so that a class or object among them is found again when a point is unpickled.
        self._axes = axes
        self.varied_files = set(held_files(axes))
        self.keys = list(axes)
        self.text_keys = [key for key, values in axes.items() if not all(map(is_number, values))]
        self._labels_by_key = {key: list(map(label, values)) for key, values in axes.items()}
        self._labels_by_point = list(product(*self._labels_by_key.values()))

        self.files = SharedFiles()
        self.code = UsersCode(self.files)
        self.outage_warnings: dict[str, str] = {}
        # Pickled, a scenario takes a tenth of the memory.
        self._pickled_scenarios: list[bytes] = []
        self._points_by_hash: dict[str, int] = {}
        self._equipment: list[Equipment] = []
        self._is_owned = True
        for point, values in enumerate(product(*axes.values()), 1):
            try:
                self._add_point(point, dict(zip(axes, values, strict=True)))
            except InputError as error:
                where = f"\nThat is at the point {self._describe(point)}." if axes else ""
                raise InputError(f"{error}{where}") from None
        self.swept_equipment = SweptEquipment(
            built=frozenset(table for each in self._equipment for table in each.new + each.owned),
            new=new_at_any(self._equipment if self._is_owned else []),
        )

    @property
    def runs(self) -> list[Run]:
        """Every run, point by point, so that a point's replicas share what is made of its files."""
        points = range(1, len(self._labels_by_point) + 1)
        replicas = range(1, self.replicas + 1)
        return [Run(point, replica) for point, replica in product(points, replicas)]

    def scenario(self, run: Run) -> Scenario:
        """Return the scenario with a grid point's values and a replica's seed.

        Parameters
        ----------
        run
            The grid point and the replica.
        """
        return self.packed(run).unpacked()

    def packed(self, run: Run) -> PackedScenario:
        """Return a run's scenario in the form that is quick to send.

        Parameters
        ----------
        run
            The grid point and the replica.
        """
        seed = replica_seed(self.base.seed, run.replica)
        return PackedScenario(self._pickled_scenarios[run.point - 1], seed)

    def labels(self, point: int) -> dict[str, str]:
        """Return each varied key with its value at a grid point, as `--set` would take it.

        Parameters
        ----------
        point
            Counts from 1.
        """
        return dict(zip(self.keys, self._labels_by_point[point - 1], strict=True))

    def file_names(self) -> FileNames:
        """Return the files' short names, which stay the same when the project moves."""
        return FileNames(self.files.hashes(), [self.base])

    def fingerprint(self) -> dict[str, Any]:
        """Return all that a run's figures depend on, but for its replica."""
        names = self.file_names()
        scenarios = sha256()
        for pickled in self._pickled_scenarios:
            tables = with_changed_paths(
                pickle.loads(pickled).model_dump(exclude={"description"}), names.of
            )
            scenarios.update(sha256(repr(tables).encode()).hexdigest().encode())
        return {
            "cosim_version": COSIM_VERSION,
            "grid": [[key, labels] for key, labels in self._labels_by_key.items()],
            "scenario": scenarios.hexdigest(),
            "files": names.in_keys(self.files.hashes()),
        }

    def _describe(self, point: int) -> str:
        return ", ".join(f"{key}={text}" for key, text in self.labels(point).items())

    def _add_point(self, point: int, values: dict[str, Any]) -> None:
        scenario = overridden(self.base, self._overrides(values), self.files)
        tables = scenario.model_dump()
        if self.varied_files:
            self.varied_files.update(held_files(tables))
        digest = sha256(repr(tables).encode()).hexdigest()
        if digest in self._points_by_hash:
            twin = self._describe(self._points_by_hash[digest])
            raise InputError(
                f"{scenario.source}: {twin} gives the same scenario as another point. "
                "Remove a repeated value, or a key that another one replaces."
            )
        self._points_by_hash[digest] = point

        # Making the inputs reads the point's files, and refuses what a run would.
        Inputs(scenario, self.files)
        try:
            policy_class(self.files, scenario)
            agent_classes(self.files, scenario)
            self.code.add(scenario)
        except InputError as error:
            raise InputError(f"{scenario.source}: {error}") from None
        self._pickled_scenarios.append(_pickled(scenario))
        self._note_outage_warnings(point, scenario)
        if buys_whole_plant(scenario):
            self._is_owned = False
        if scenario.finance:
            self._equipment.append(equipment_of(scenario))

    def _overrides(self, values: dict[str, Any]) -> dict[str, Any]:
        overrides = {}
        # A table is set before the keys inside it, or it would wipe them out.
        for key in sorted(values, key=lambda key: key.count(".")):
            _, _, last_part = key.rpartition(".")
            folder = self._inherited_folders.get(key, self._paths_folder)
            overrides[key] = with_full_paths(values[key], folder, last_part)
        return overrides

    def _note_outage_warnings(self, point: int, scenario: Scenario) -> None:
        if self.replicas == 1:
            return
        for outage in scenario.outages:
            if warning := outage_start_warning(outage, scenario.time.window):
                where = f" Those figures are for point {point}." if self.keys else ""
                self.outage_warnings.setdefault(outage.name, warning + where)


def _with_its_policy(scenario: Scenario) -> Scenario:
    try:
        return scenario.with_policy(policy_of(scenario, Files()))
    except InputError:
        # The sweep may replace a tariff that cannot be read. If it does not, its points say so.
        return scenario


def _pickled(scenario: Scenario) -> bytes:
    """Only a Series' name goes with each point, since the shared files have its bytes."""
    pickled = BytesIO()
    pickler = pickle.Pickler(pickled)
    pickler.dispatch_table = copyreg.dispatch_table | {HeldFile: lambda file: (str, (str(file),))}
    pickler.dump(scenario)
    return pickled.getvalue()


def _check_keys(keys: Iterable[str]) -> None:
    for key in keys:
        fixed_key = "sweep" if key.startswith("sweep.") else key
        if fixed_key in _FIXED_KEYS:
            raise InputError(f"{key} cannot be varied. {_FIXED_KEYS[fixed_key]}.")


def _check_size(axes: dict[str, list[Any]], replicas: int) -> None:
    if type(replicas) is not int or replicas < 1:
        raise InputError(f"replicas is {replicas!r}. Give a whole number from 1 up.")
    if not axes and replicas == 1:
        raise InputError(
            "there is nothing to sweep. Vary a key (--vary), or ask for replicas (--replicas)."
        )
    points = prod(len(values) for values in axes.values())
    runs = points * replicas
    if points > MAX_POINTS or runs > _MAX_RUNS:
        raise InputError(
            f"the sweep has {plural(points, 'point')} and {runs:,} runs, but the limits are "
            f"{MAX_POINTS:,} and {_MAX_RUNS:,}. Use fewer values or replicas, or split it."
        )
