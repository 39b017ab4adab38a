"""The first screen of a shock study: who went short, what the events cost, what adapting saved."""

from collections.abc import Iterator
from math import nan
from typing import Any

import pandas as pd

from cosim.formatting import number
from cosim.market.goods import GOODS, WATER, Good
from cosim.report.happenings import SIGNAL_COLUMNS, episodes, recorded_range, shock_in_words
from cosim.report.keys import key_name
from cosim.report.labels import DELIVERED, SHORTFALL, UNMET
from cosim.report.pages.blocks import Table, Tile
from cosim.report.pages.studies import account_effects, money_text, share_of_profit, volume_changes
from cosim.report.resources import columns_of
from cosim.report.risk import amounts_short
from cosim.report.shortfalls import choice_sentences
from cosim.report.words import (
    amount,
    brief,
    capitalized,
    counted,
    days_between,
    duration,
    isolated,
    joined,
    price,
    quoted,
)
from cosim.results.result import Result
from cosim.results.totals import LEAST_SHORTFALL
from cosim.scenario.events import Shock
from cosim.studies.shock import ShockStudy, stores_apart_at_end

_MOST_NAMED = 3
_MOST_LISTED = 4
# Joint events add up if they miss their sum by less than this share of their sizes.
_ADDS_UP_WITHIN = 0.001
_HOURS_PER_DAY = 24
# An hour's event moves a year's volumes very little, so only a solver's noise is left out.
_NOISE_SHARE = 1e-7
# A mean price is told of if it rose by this share.
_NOTABLE_RISE = 0.02


class ShockStory:
    """The sentences and the table that open a shock study's page.

    Parameters
    ----------
    study
        A scenario's runs with and without its shocks.
    digits
        How many decimals money has.

    Attributes
    ----------
    names
        The events by name, or their count if they are many.
    events
        ``the event`` or ``the events``.
    """

    def __init__(self, study: ShockStudy, digits: int) -> None:
        self._study = study
        self._digits = digits
        self._run = study.runs["shocked"]
        self._shocks = [shock for shock in self._run.scenario.shocks if not shock.calm]
        table = study.table
        self._cases = {row["kind"]: row for row in table.to_dict("records")}
        self._alone = table[table["kind"] == "alone"]
        self.events = "the events" if len(self._shocks) > 1 else "the event"
        self.names = counted(len(self._shocks), "event")
        if len(self._shocks) <= _MOST_NAMED:
            self.names = joined([quoted(shock.name) for shock in self._shocks])

    def answer(self) -> list[str]:
        """Return who went short, then what became of profit, then what adapting was worth."""
        shortages: list[str] = []
        for good in GOODS:
            shortages += self._shortages(good)
            if good == WATER and len(shortages) == 1:
                shortages += choice_sentences(self._run)
        profit = self._profit_sentence()
        if not shortages:
            return [capitalized(profit), *self._adapting_sentence(), "No customer went short."]
        if round(self._study.summary["profit_change"], self._digits) > 0:
            profit = f"even so, {profit}"
        return [*shortages, capitalized(profit), *self._adapting_sentence()]

    def findings(self) -> list[str]:
        """Return why profit changed, how the plant adapted, and how events combine."""
        findings = list(self._past_events())
        currency = self._study.summary["currency"]
        if effects := account_effects(self._study.summary, self._digits, currency):
            findings.append(f"With {self.events}, the plant {effects}.")
        findings += self._price_rises()
        if volumes := volume_changes(self._cases["shocked"], self._cases["held"], _NOISE_SHARE):
            findings.append(" ".join([f"By adapting, it {volumes}.", *self._beyond_shortage()]))
        elif round(self._study.summary["redispatch_value"], self._digits):
            findings.append("Adapting changes how the plant runs, not how much it delivers in all.")
        findings += self._gain_against_the_rest()
        return [*findings, *self._joint_sentence(), *self._recoveries()]

    def shortage_tiles(self) -> Iterator[Tile]:
        """Yield a tile for each good that ran short."""
        for good in GOODS:
            short = self._short("shocked", good)
            if short > LEAST_SHORTFALL:
                label = f"{good.name.capitalize()} not delivered"
                yield Tile(label, amount(short), good.symbol, is_bad=True)

    def table(self) -> Table:
        """Return what each event is and does, alone and with the others."""
        table = self._study.table
        shorts = {good: amounts_short(table, good) for good in GOODS}
        shorts = {good: short for good, short in shorts.items() if short.max() > LEAST_SHORTFALL}

        def row(label: str, index: Any) -> list[str]:
            change = number(table["profit_change"][index], self._digits, signed=True)
            return [label, *(amount(short[index]) for short in shorts.values()), change]

        index_of = dict(zip(table["kind"], table.index, strict=True))
        rows = []
        if any(short[index_of["baseline"]] > LEAST_SHORTFALL for short in shorts.values()):
            rows.append(row("With no event", index_of["baseline"]))
        note = ""
        if self._alone.empty:
            rows.append(row(self._event_text(self._shocks[0]), index_of["shocked"]))
        else:
            shock_at = dict(zip(self._alone.index, self._shocks, strict=True))
            largest = self._alone["profit_change"].abs().nlargest(_MOST_LISTED).index
            rows += [row(self._event_text(shock_at[index]), index) for index in sorted(largest)]
            rows.append(row("All together", index_of["shocked"]))
            if len(largest) < len(self._shocks):
                note = f"The {len(largest)} largest of {len(self._shocks):,}. All are under Money."
        rows.append(row("The same, had the plant not adapted", index_of["held"]))
        header = [
            "Event",
            *(f"{good.name.capitalize()} short, {good.symbol}" for good in shorts),
            f"Change in profit, {self._study.summary['currency']}",
        ]
        return Table("What happened, and what it did", header, rows, note)

    def _money(self, value: float, *, signed: bool = False) -> str:
        return money_text(value, self._digits, self._study.summary["currency"], signed=signed)

    def _shortages(self, good: Good) -> Iterator[str]:
        shocked = self._run.summary
        baseline = self._study.runs["baseline"].summary
        wordings = {
            UNMET[good].key: f"Customers went {{}} short of {good.name}",
            SHORTFALL[
                good
            ].key: f"The plant failed to deliver {{}} of the {good.name} that it owed",
            f"{good.name}_order_missed_{good.unit}": f"Orders for {good.name} were missed by {{}}",
        }
        told: set[tuple[str, str]] = set()
        for key, wording in wordings.items():
            # Results that were saved before there were orders lack that key.
            short = shocked.get(key, 0.0)
            usual = baseline.get(key, 0.0)
            amounts = (amount(short), amount(usual))
            if short <= LEAST_SHORTFALL or amounts in told:
                continue
            sentence = wording.format(f"{amount(short)} {good.symbol}")
            if amount(short) == amount(usual):
                sentence += f", just as without {self.events}"
            elif usual > LEAST_SHORTFALL:
                sentence += f", against {amount(usual)} {good.symbol} without {self.events}"
            yield f"{sentence}{' (the two overlap)' if told else ''}."
            told.add(amounts)

    def _profit_sentence(self) -> str:
        summary = self._study.summary
        change = round(summary["profit_change"], self._digits)
        subject = "the events together" if len(self._shocks) > 1 else "the event"
        if not change:
            return f"{subject} left profit unchanged."
        size = self._money(abs(change)) + share_of_profit(change, summary["baseline_profit"])
        return f"{subject} {'raised' if change > 0 else 'cut'} profit by {size}."

    def _adapting_sentence(self) -> Iterator[str]:
        value = round(self._study.summary["redispatch_value"], self._digits)
        unadapted = round(self._cases["held"]["profit_change"], self._digits)
        if value > 0:
            verb = "saved" if unadapted < 0 else "gained"
            yield f"Adapting {verb} {self._money(value)} against running as usual{self._toll()}."
        elif value < 0:
            yield f"Adapting earned {self._money(-value)} less than running as usual{self._toll()}."
        elif unadapted:
            yield f"Adapting saved nothing{self._toll()}."

    def _short(self, kind: str, good: Good) -> float:
        case = self._cases[kind]
        return float(max(case[SHORTFALL[good].key], case[UNMET[good].key]))

    def _toll(self) -> str:
        """Say what adapting added to a shortage, since the money alone reads as good news."""
        parts = []
        for good in GOODS:
            unadapted = self._short("held", good)
            added = self._short("shocked", good) - unadapted
            if added > LEAST_SHORTFALL:
                share = f"{amount(added)} {good.symbol}" if unadapted > LEAST_SHORTFALL else "all"
                parts.append(f"{share} of the {good.name} shortage")
        return f", but caused {joined(parts)}" if parts else ""

    def _beyond_shortage(self) -> Iterator[str]:
        """Say why adapting changes a delivery and its shortage by different amounts."""
        shocked = self._cases["shocked"]
        held = self._cases["held"]
        for good in GOODS:
            has_stock = self._run.scenario.buyer_terms(good).stock is not None
            short_key = (UNMET if has_stock else SHORTFALL)[good].key
            added = shocked[short_key] - held[short_key]
            rest = shocked[DELIVERED[good].key] - held[DELIVERED[good].key] + added
            if min(abs(added), abs(rest)) <= LEAST_SHORTFALL:
                continue
            size = f"{amount(abs(rest))} {good.symbol}"
            other = f"{size} {'more' if rest > 0 else 'less'} is sold beyond what is owed"
            if has_stock:
                other = f"the {good.stock} ends {size} {'higher' if rest > 0 else 'lower'}"
            yield (
                f"The {good.name} shortage {'grows' if added > 0 else 'shrinks'} by "
                f"{amount(abs(added))} {good.symbol}, and {other}."
            )

    def _price_rises(self) -> Iterator[str]:
        """Say what lifts profit although customers go short, if it is a higher price."""
        if self._study.summary["profit_change"] <= 0:
            return
        currency = isolated(self._study.summary["currency"])
        for good in GOODS:
            if self._short("shocked", good) <= LEAST_SHORTFALL:
                continue
            usual = _mean_price(self._study.runs["baseline"], good)
            mean = _mean_price(self._run, good)
            if mean > usual + _NOTABLE_RISE * abs(usual):
                yield (
                    f"{good.name.capitalize()} fetches a higher price: {price(mean)} "
                    f"{currency}/{good.symbol} on average, up from {price(usual)}."
                )

    def _gain_against_the_rest(self) -> Iterator[str]:
        """Say why one event raises profit where all together cut it, as their sums cannot."""
        changes = self._alone["profit_change"].round(self._digits)
        if self._study.summary["profit_change"] >= 0 or not (changes > 0).any():
            return
        position = int(changes.argmax())
        case = self._alone.to_dict("records")[position]
        effects = account_effects(case, self._digits, self._study.summary["currency"])
        sentence = f"With {quoted(self._shocks[position].name)} alone, the plant {effects}."
        for good in GOODS:
            delivered = DELIVERED[good].key
            is_less = self._cases["baseline"][delivered] - case[delivered] > LEAST_SHORTFALL
            if is_less and round(case[f"{good.name}_revenue_change"], self._digits) > 0:
                sentence += f" It delivers less {good.name}, but is paid more for it."
        yield sentence

    def _past_events(self) -> Iterator[str]:
        past = [shock for shock in self._shocks if shock.baseline is not None]
        if len(past) > _MOST_NAMED:
            yield (
                f"{len(past):,} of the events are past ones. They are compared with the same "
                "days without them."
            )
            return
        for shock in past:
            calm = f"{_targets(shock)} at its usual level"
            if not isinstance(shock.baseline, str | None):
                calm = joined(
                    [self._calm_level(shock, key, shock.baseline) for key in shock.target]
                )
            yield (
                f"{quoted(shock.name)} is a past event. It is compared with the same days with "
                f"{calm}."
            )

    def _calm_level(self, shock: Shock, key: str, value: float) -> str:
        """A price is given as the plant met it, with a tariff's rates, as the event's own is."""
        spans = self._spans()
        spans = spans[spans["name"] == shock.name]
        if key in SIGNAL_COLUMNS and not spans.empty:
            baseline = self._study.runs["baseline"]
            # A row that the event covers only in part has a blend of two prices.
            starts = baseline.timeseries["time"]
            ends = starts + pd.to_timedelta(baseline.timeseries["hours"], unit="h").dt.round("s")
            is_inside = (starts >= spans["time"].iloc[0]) & (ends <= spans["end"].iloc[0])
            if is_inside.any():
                return recorded_range(baseline, key, starts[is_inside].min(), ends[is_inside].max())
        words, unit = key_name(key, isolated(self._study.summary["currency"]))
        level = f"{words} at {brief(value, 4)} {unit}".strip()
        is_power_price = key in SIGNAL_COLUMNS and key.startswith("grid.")
        if is_power_price and self._run.scenario.grid.tariff:
            return f"{level}, before any rates of the tariff"
        return level

    def _event_text(self, shock: Shock) -> str:
        name = isolated(capitalized(shock.name)) + ("" if self._alone.empty else " alone")
        events = episodes(self._run)
        spans = events[(events["what"] == "shock") & (events["name"] == shock.name)]
        if spans.empty:
            return f"{name}: outside these dates"
        if spans["time"].nunique() > 1:
            when = f"{spans['time'].nunique():,} times"
        else:
            when = days_between(spans["time"].iloc[0], spans["end"].iloc[0])
            if spans["hours"].iloc[0] < _HOURS_PER_DAY:
                when = f"{duration(spans['hours'].iloc[0])}, {when}"
        return f"{name}: {shock_in_words(self._run, spans)} ({when})"

    def _spans(self) -> pd.DataFrame:
        """Return each occurrence of a shock with its end, in order of time."""
        events = episodes(self._run)
        is_studied = events["name"].isin([shock.name for shock in self._shocks])
        spans = events[(events["what"] == "shock") & is_studied]
        return spans.drop_duplicates(["name", "time"]).sort_values("time")

    def _joint_sentence(self) -> Iterator[str]:
        changes = self._alone["profit_change"]
        together = self._cases["shocked"]
        gap = together["profit_change"] - changes.sum()
        if changes.empty or not (changes.round(self._digits).any() or round(gap, self._digits)):
            return
        if not round(gap, self._digits) or abs(gap) < _ADDS_UP_WITHIN * changes.abs().sum():
            yield "The events' effects add up: each does about the same alone as with the rest."
            return
        yield (
            f"The events interact: singly they change profit by "
            f"{self._money(changes.sum(), signed=True)} in all, and together by "
            f"{self._money(together['profit_change'], signed=True)}. "
            f"{self._why_joint()}{self._joint_evidence()}."
        )

    def _why_joint(self) -> str:
        spans = self._spans()
        # One shock's occurrences never overlap each other.
        if (spans["time"] < spans["end"].cummax().shift()).any():
            return "They overlap in time"
        stores = [store.replace("_", " ") for store in self._study.summary["recovery_hours"]]
        if stores:
            return f"They do not overlap, but they draw on the same {joined(stores)}"
        return "They do not overlap, but one carries over to the next, as through a monthly bill"

    def _joint_evidence(self) -> str:
        table = self._study.table
        for good in GOODS:
            short = amounts_short(table, good)
            extra = short - short[table["kind"] == "baseline"].sum()
            joint = extra[table["kind"] == "shocked"].sum() - extra[self._alone.index].sum()
            if joint > LEAST_SHORTFALL:
                return f", and together leave {amount(joint)} {good.symbol} more {good.name} short"
        return ""

    def _recoveries(self) -> Iterator[str]:
        last = "the last event" if len(self._shocks) > 1 else "the event"
        apart = stores_apart_at_end(self._run, self._study.runs["baseline"])
        # The hours count from an earlier event if one lasts to the end.
        are_over = (self._spans()["end"] < pd.Timestamp(self._run.summary["end"])).all()
        for store, hours in self._study.summary["recovery_hours"].items():
            name = store.replace("_", " ")
            if store in apart:
                yield f"The {name} is not back at its usual level when the run ends."
            elif hours and are_over:
                yield f"The {name} is back at its usual level {duration(hours)} after {last}."


def _mean_price(run: Result, good: Good) -> float:
    """Return the price of a good, weighted by deliveries; NaN if there were none."""
    rows = run.timeseries
    columns = columns_of(good)
    delivered = rows[columns.delivered] * rows["hours"]
    return float(delivered @ rows[columns.price] / delivered.sum()) if delivered.any() else nan


def _targets(shock: Shock) -> str:
    return joined([key_name(target).words for target in shock.target])
