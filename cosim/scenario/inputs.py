"""A scenario resolved to arrays, with one value for each row of the run."""

from dataclasses import replace
from functools import partial

import numpy as np

from cosim.errors import InputError
from cosim.market.goods import GOODS
from cosim.readers.files import Files
from cosim.scenario.episodes import Effect, Episode, Truck, edges_of, effect_of, times_of
from cosim.scenario.feasibility import check_feasible, order_warnings, train_warnings
from cosim.scenario.occurrences import outage_episodes, pickup_trucks, shock_episodes
from cosim.scenario.past_events import PastEvents
from cosim.scenario.renewable_parts import PART_SIGNALS, RenewablePart, renewable_parts
from cosim.scenario.resolved_signal import ResolvedSignal, SignalResolver
from cosim.scenario.reuse import reused
from cosim.scenario.schema import Scenario
from cosim.scenario.signal import Signal, signals_of
from cosim.scenario.tariff_file import TariffFile, load_tariff, tariff_name
from cosim.scenario.warnings import (
    contract_warnings,
    limit_warnings,
    plant_warnings,
    shock_warnings,
    tariff_warnings,
)
from cosim.timebase import Floats, Seconds, Series, inside, merged, month_edges_s

RENEWABLES = "plant.renewables.available_mw"
IMPORT_PRICE = "grid.import_price"
AUXILIARY = "plant.auxiliary_mw"
EXPORT_PRICE = "grid.export_price"
_NO_TIMES = np.empty(0, dtype=np.int64)


def policy_of(scenario: Scenario, files: Files) -> str:
    """Return the policy that a scenario runs under, which its tariff or an order may decide.

    Parameters
    ----------
    scenario
        Any scenario.
    files
        Reads its tariff.
    """
    if scenario.plant.policy:
        return scenario.plant.policy
    tariff_file = load_tariff(files, scenario.grid.tariff) if scenario.grid.tariff else None
    return "lookahead" if _needs_plan(scenario, tariff_file) else scenario.plant.policy_name


def _needs_plan(scenario: Scenario, tariff_file: TariffFile | None) -> bool:
    has_order = any(scenario.buyer_terms(good).order for good in GOODS)
    return has_order or bool(tariff_file and tariff_file.tariff.needs_plan)


class Inputs:
    """The rows of a run, and every signal's value in each.

    A row is a step, or the part of one between events. All edges are in UTC seconds.

    Parameters
    ----------
    scenario
        What to resolve.
    files
        Files that an earlier run has read, so that they are not read again.
    extra_edges_s
        Further times at which to split rows.

    Attributes
    ----------
    scenario
        As given; but with the policy that its tariff or an order calls for, if it names none.
    window
        The run's start, end and clock.
    step_edges_s
        The edges of the steps. The last step may be short.
    calendar_edges_s
        The edges that are known in advance: of steps, tariff periods, contract months and orders.
    edges_s
        The edges of the rows: the calendar's, and those of episodes and trucks.
    signals
        Each signal's value in each row, by its dotted key. With a tariff, the two grid prices
        hold what is added to its rates.
    resolved
        Each signal before any episode.
    renewable_parts
        The solar and wind power that the renewable signal includes.
    episodes
        The shocks and then the outages, in the order in which they apply.
    spikes
        The spikes of every signal. They apply before the shocks.
    trucks
        The trucks that call at the depot, in order of time.
    tariff_file
        The grid's tariff; None if it has prices instead.
    readings
        How each data file was understood, by the key that names it.
    warnings
        What the scenario says but probably does not mean.

    Examples
    --------
    >>> from cosim import load_scenario
    >>> shock = {"target": IMPORT_PRICE, "start": "30min", "duration": "1h", "scale": 2}
    >>> inputs = Inputs(load_scenario("paper-full", {"time.duration": "2h", "shocks": [shock]}))
    >>> (inputs.edges_s - inputs.window.start_s).tolist()
    [0, 1800, 3600, 5400, 7200]
    >>> inputs.signals[IMPORT_PRICE].tolist()
    [120.0, 240.0, 240.0, 120.0]
    """

    def __init__(
        self, scenario: Scenario, files: Files | None = None, extra_edges_s: Seconds = _NO_TIMES
    ) -> None:
        self.scenario = scenario
        self.files = files or Files()
        self.window = scenario.time.window
        self.step_edges_s = scenario.time.step_edges_s()

        self.resolved: dict[str, ResolvedSignal] = {}
        self.renewable_parts: list[RenewablePart] = []
        try:
            past_events = PastEvents(scenario)
            resolver = SignalResolver(scenario, self.files, self.step_edges_s, past_events)
            self.tariff_file = self._load_tariff()
            tables = self._resolve_signals(resolver)
            check_feasible(scenario, self.resolved)
            episodes_by_shock = [shock_episodes(shock, self.window) for shock in scenario.shocks]
            self.episodes = self._shocks_then_outages(episodes_by_shock)
            self.trucks = self._trucks()
        except InputError as error:
            raise InputError(f"{scenario.source}: {error}") from None
        if not scenario.plant.policy and _needs_plan(scenario, self.tariff_file):
            self.scenario = scenario.with_policy("lookahead")
        self.spikes = self._spikes()
        self.readings = resolver.readings

        self.calendar_edges_s = self._calendar_edges_s()
        self.edges_s = self._row_edges_s(extra_edges_s)
        self.signals = {key: self._row_values(key) for key in self.resolved}
        self.warnings = self._warnings(resolver, episodes_by_shock)
        self.warnings += [*past_events.warnings, *past_events.target_warnings(tables, self.signals)]

    @property
    def has_own_power(self) -> bool:
        """Whether the plant has renewables, a thermal unit or a battery, and so might export."""
        plant = self.scenario.plant
        has_renewables = self.resolved[RENEWABLES].baseline.values.any()
        return bool(has_renewables or plant.thermal or plant.battery)

    def effect(self, key: str) -> Effect | None:
        """Return what shocks and outages do to a signal in each row; None if they do nothing.

        Parameters
        ----------
        key
            The signal's dotted key.
        """
        return effect_of(self.episodes, key, self.edges_s)

    def adopt(self, scenario: Scenario) -> None:
        """Become the inputs of the same scenario with a further shock, which splits no row.

        Parameters
        ----------
        scenario
            That scenario.
        """
        # In place, since the agents, the log and the processes of a run all hold this object.
        vars(self).update(vars(Inputs(scenario, self.files, self.edges_s)))

    def part_columns(self) -> dict[str, Floats]:
        """Return each row's solar and wind power in MW. Noise and shocks on the sum are shared."""
        parts_mw = {part.column: self._part_mw(part) for part in self.renewable_parts}
        if not parts_mw:
            return {}
        source = self.resolved[RENEWABLES].source
        own_mw = Series(self.step_edges_s, source.averaged(self.step_edges_s)).at(self.edges_s[:-1])
        whole_mw = own_mw + sum(parts_mw.values())
        factors = self.signals[RENEWABLES] / np.where(whole_mw > 0, whole_mw, np.inf)
        return {column: part_mw * factors for column, part_mw in parts_mw.items()}

    def step_ends_s(self, times_s: Seconds) -> Seconds:
        """Return the end of the step that each time lies in, in UTC seconds.

        Parameters
        ----------
        times_s
            Instants before the run's end, in UTC seconds.
        """
        return self.step_edges_s[np.searchsorted(self.step_edges_s, times_s, side="right")]

    def file_hashes(self) -> dict[str, str]:
        """Return the SHA-256 of each data file and tariff file, by path or bundled name."""
        hashes = {}
        for reading in self.readings.values():
            hashes[reading.file] = self.files.sha256(reading.file)
        if self.tariff_file:
            hashes[str(self.scenario.grid.tariff)] = self.files.sha256(self.tariff_file.path)
            for path in self.tariff_file.extended_paths:
                hashes[tariff_name(path)] = self.files.sha256(path)
        return hashes

    def _load_tariff(self) -> TariffFile | None:
        grid = self.scenario.grid
        if not grid.tariff:
            return None
        tariff_file = load_tariff(self.files, grid.tariff)
        if grid.export_price is None:
            return tariff_file
        return reused(self.files, "priced tariff", grid.tariff, tariff_file.with_export_price)

    def _resolve_signals(self, resolver: SignalResolver) -> dict[str, Signal]:
        """Fill `resolved`, and return the table that each signal came from."""
        tables = {}
        entries = {entry.key: entry for entry in signals_of(self.scenario)}
        # Renewable output is the sum of its parts, which may follow signals of their own.
        for key in sorted(entries, key=lambda key: key not in PART_SIGNALS):
            signal = entries[key].signal
            stream_key = key
            # Only the two grid prices can be left out. A tariff may put its real-time price in
            # their place, and then imports and exports see the same draws.
            if signal is None and self.tariff_file:
                sells_at_real_time = self.tariff_file.tariff.sells_at_real_time
                if key == IMPORT_PRICE or sells_at_real_time:
                    signal = self.tariff_file.real_time
                    stream_key = IMPORT_PRICE
            if signal is None:
                signal = Signal(value=0.0)
            parts = []
            if key == RENEWABLES:
                parts = renewable_parts(self.scenario, resolver, self.resolved, self.step_edges_s)
                self.renewable_parts = parts
            added = [part.usual_mw for part in parts]
            resolved = resolver.resolve(key, signal, entries[key].measure, stream_key, added)
            if not all(part.is_certain for part in parts):
                resolved = replace(resolved, is_certain=False)
            self.resolved[key] = resolved
            tables[key] = signal
        return tables

    def _shocks_then_outages(self, episodes_by_shock: list[list[Episode]]) -> list[Episode]:
        episodes = []
        for occurrences in episodes_by_shock:
            episodes += occurrences
        for outage in self.scenario.outages:
            episodes += outage_episodes(outage, self.window, self.scenario.seed)
        return episodes

    def _trucks(self) -> list[Truck]:
        trucks = []
        for pickup in self.scenario.pickups:
            trucks += pickup_trucks(pickup, self.window, self.scenario.seed)
        return sorted(trucks, key=lambda truck: truck.time_s)

    def _spikes(self) -> list[Episode]:
        spikes = []
        for signal in self.resolved.values():
            spikes += signal.spikes
        return spikes

    def _calendar_edges_s(self) -> Seconds:
        edges_s = [self.step_edges_s]
        if self.tariff_file:
            tariff = self.tariff_file.tariff
            find = partial(tariff.changes_s, self.window)
            edges_s.append(reused(self.files, "tariff changes", (tariff, self.window), find))
        if any(self.scenario.buyer_terms(good).contract for good in GOODS):
            edges_s.append(month_edges_s(self.window))
        for good in GOODS:
            if order := self.scenario.buyer_terms(good).order:
                edges_s.append(inside(self.window, order.whole_edges_s(self.window)))
        return merged(*edges_s)

    def _row_edges_s(self, extra_edges_s: Seconds) -> Seconds:
        edges_s = merged(
            self.calendar_edges_s,
            edges_of(self.episodes),
            edges_of(self.spikes),
            times_of(self.trucks),
            extra_edges_s,
        )
        return inside(self.window, edges_s)

    def _row_values(self, key: str) -> Floats:
        signal = self.resolved[key]
        starts_s = self.edges_s[:-1]
        effect = effect_of(signal.spikes + self.episodes, key, self.edges_s)
        if effect is None and len(signal.baseline.values) == 1:
            # A view, so that a constant takes no memory in a run of millions of rows.
            return np.broadcast_to(signal.baseline.values, len(starts_s))
        if len(signal.baseline.values) == len(starts_s):
            # No step is split, so each is a row.
            values = signal.baseline.values.copy()
        else:
            values = signal.baseline.at(starts_s)
        if key == RENEWABLES:
            for part in self.renewable_parts:
                if part.driver:
                    values = values + (self._part_mw(part) - part.usual_mw.at(starts_s))
            values = np.maximum(values, 0.0)
        return signal.with_effect(values, effect)

    def _part_mw(self, part: RenewablePart) -> Floats:
        """Return a part's output in each row, after the episodes on its own signal."""
        starts_s = self.edges_s[:-1]
        usual_mw = part.usual_mw.at(starts_s)
        if part.driver is None:
            return usual_mw
        values = self._row_values(part.driver.key)
        is_shocked = values != self.resolved[part.driver.key].baseline.at(starts_s)
        return np.where(is_shocked, part.driver.output_mw(values), usual_mw)

    def _warnings(
        self, resolver: SignalResolver, episodes_by_shock: list[list[Episode]]
    ) -> list[str]:
        scenario = self.scenario
        baselines = {key: signal.baseline for key, signal in self.resolved.items()}
        warnings = [*scenario.file_warnings, *resolver.warnings]
        for shock, episodes in zip(scenario.shocks, episodes_by_shock, strict=True):
            warnings += shock_warnings(shock, episodes, baselines, self.window)
        warnings += plant_warnings(scenario)
        shocked = {key: Series(self.edges_s, values) for key, values in self.signals.items()}
        warnings += limit_warnings(scenario, baselines, shocked)
        warnings += contract_warnings(scenario)
        warnings += order_warnings(scenario, baselines)
        warnings += train_warnings(scenario, baselines)
        if self.tariff_file:
            needs_no_sell_rate = scenario.grid.export_price is not None or not self.has_own_power
            warnings += tariff_warnings(
                self.tariff_file,
                scenario.currency,
                needs_no_sell_rate,
                self.window,
                scenario.time.step,
            )
        return warnings
