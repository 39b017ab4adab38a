"""The first screen of a comparison: which option is best, by how much, and why."""

from collections.abc import Iterator
from math import isnan
from typing import Any

from cosim.finance.assets import assets_of
from cosim.formatting import number
from cosim.market.goods import GOODS
from cosim.report.pages.blocks import Table, Tile
from cosim.report.pages.opening import plant_in_words, plant_sizes, policy_in_words
from cosim.report.pages.studies import (
    account_effects,
    changes_between,
    money_text,
    share_of_profit,
    volume_changes,
)
from cosim.report.pages.tariffs import electricity_bill, is_netted, mean_price_paid, rates_in_brief
from cosim.report.risk import amounts_short
from cosim.report.words import SMALLEST_SHOWN, amount, capitalized, counted, joined, quoted
from cosim.results.totals import LEAST_SHORTFALL
from cosim.studies.compare import Comparison

# A row of the comparison's table.
_Option = dict[Any, Any]

_MOST_LISTED = 6
_MOST_NAMED = 3
# A smaller change in a volume is not worth a sentence.
_LEAST_VOLUME_SHARE = 0.001


class ComparisonStory:
    """The sentences, tiles and table that open a comparison's page.

    Parameters
    ----------
    study
        Ranked runs of several scenarios, tariffs or policies.
    digits
        How many decimals money has.

    Attributes
    ----------
    noun
        What sets the options apart: ``tariff``, ``way of running it``, or else ``option``.
    """

    def __init__(self, study: Comparison, digits: int) -> None:
        self._study = study
        self._digits = digits
        self._currency: str = study.summary["currency"]
        self._figure = "npv" if study.summary.get("ranked_by") == "npv" else "profit"
        self._options: list[_Option] = study.table.to_dict("records")
        for option in self._options:
            option["bill"] = electricity_bill(study.runs[option["option"]])
            option["hedges"] = option["bill"] - option["electricity_cost"]
        self.noun = _what_differs(study)
        yardsticks = [
            option
            for option in self._options
            if study.runs[option["option"]].summary["policy"] == "foresight"
        ]
        self._yardstick = yardsticks[0] if 0 < len(yardsticks) < len(self._options) else None
        # Nobody can choose foresight, so it competes only where there would be no contest.
        self._rivals = [option for option in self._options if option not in yardsticks]
        if len(self._rivals) < 2:
            self._rivals = self._options
        self._best = self._rivals[0]
        self._tied = [option for option in self._rivals if not self._lead_over(option)]
        self._next = next((option for option in self._rivals if self._lead_over(option)), None)

    def answer(self) -> list[str]:
        """Return who goes short, the winner with its lead, and for tariffs the bills."""
        verdict = self._verdict()
        if self._leaves_out_yardstick:
            verdict = f"of those that an operator can follow, {verdict}"
        return [*self._shortages(), capitalized(verdict), *self._bill_sentence()]

    def findings(self) -> list[str]:
        """Return why the winner wins."""
        findings: list[str] = []
        if self._next:
            best = quoted(self._best["option"])
            findings += self._capital_sentence(self._next)
            changes = changes_between(self._best, self._next)
            effects = account_effects(changes, self._digits, self._currency)
            if effects and not self._is_lead_the_bill():
                span = " in the run simulated" if self._figure == "npv" else ""
                findings.append(f"Against {quoted(self._next['option'])}, {best} {effects}{span}.")
            if volumes := volume_changes(self._best, self._next, _LEAST_VOLUME_SHARE):
                findings.append(f"With {best}, the plant {volumes}.")
            findings += self._split()
        if self._yardstick:
            findings.append(
                f"{quoted(self._yardstick['option'])} knows the whole run in advance: it is a "
                "yardstick, which no operator can follow."
            )
        sizes = {tuple(plant_sizes(run.scenario)) for run in self._study.runs.values()}
        if len(sizes) > 1 and self._figure == "profit":
            findings.append("Profit leaves out what each plant costs to build.")
        return findings

    def tiles(self) -> list[Tile]:
        """Return the winner, its figure and its lead."""
        best = self._best
        is_npv = self._figure == "npv"
        label = "Highest NPV (net present value)" if is_npv else "Most profitable"
        if self._leaves_out_yardstick:
            label += " in practice"
        value = best[self._figure]
        tiles = [
            Tile(f"{label} (tied)" if len(self._tied) > 1 else label, best["option"]),
            Tile(
                "Its NPV" if is_npv else "Its profit",
                number(value, self._digits),
                self._currency,
                is_bad=value < 0,
            ),
        ]
        if self._next:
            lead = number(self._lead_over(self._next), self._digits, signed=True)
            tiles.append(Tile(f"Lead over {quoted(self._next['option'])}", lead, self._currency))
        return tiles

    def table(self) -> Table:
        """Return the best options side by side; tariffs with their rates and the price paid."""
        study = self._study
        options = self._options[:_MOST_LISTED]
        names = [option["option"] for option in options]
        notes = []
        if self.noun == "tariff":
            prices = [mean_price_paid(study.runs[name]) for name in names]
            columns = {
                "Tariff": names,
                "Rates": [rates_in_brief(study, name) for name in names],
                "Mean price paid": [
                    "None bought" if isnan(price) else number(price, 2) for price in prices
                ],
                "Electricity bill": [self._bill(option) for option in options],
            }
            notes.append("The mean price is per MWh bought, with all charges.")
            if netted := [quoted(name) for name in names if is_netted(study, name)]:
                notes.append(
                    f"With {joined(netted)} it is what is left once exports cancel imports."
                )
            if any(round(option["hedges"], self._digits) for option in options):
                columns["Hedges"] = [
                    number(option["hedges"], self._digits, signed=True) for option in options
                ]
        else:
            columns = {"Option": names, "What it is": self._in_words(names)}
            if len(set(columns["What it is"])) == 1:
                del columns["What it is"]
        text_columns = range(2 if columns.keys() & {"Rates", "What it is"} else 1)
        for good in GOODS:
            short = amounts_short(study.table, good).head(_MOST_LISTED)
            if short.max() > LEAST_SHORTFALL:
                columns[f"{good.name.capitalize()} short, {good.symbol}"] = list(map(amount, short))
        columns["Profit"] = [number(option["profit"], self._digits) for option in options]
        if self._figure == "npv":
            columns["NPV"] = [number(option["npv"]) for option in options]
        if len(options) < len(self._options):
            notes.append(f"The best {len(options)} of {len(self._options):,}.")
        rows = list(zip(*columns.values(), strict=True))
        title = f"Side by side, best first, {self._currency}"
        return Table(title, list(columns), rows, " ".join(notes), text_columns)

    @property
    def _leaves_out_yardstick(self) -> bool:
        return len(self._rivals) < len(self._options)

    def _bill(self, option: _Option) -> str:
        cost = round(option["bill"], self._digits)
        return number(abs(cost), self._digits) + (" credit" if cost < 0 else "")

    def _is_lead_the_bill(self) -> bool:
        """Whether the best tariff differs from the next in the electricity bill alone."""
        if self.noun != "tariff" or self._next is None:
            return False
        changes = changes_between(self._best, self._next)
        changed = [key for key, change in changes.items() if round(change, self._digits)]
        hedges_differ = round(self._best["hedges"] - self._next["hedges"], self._digits)
        return changed == ["electricity_cost_change"] and not hedges_differ

    def _capital_sentence(self, rival: _Option) -> Iterator[str]:
        """Profit alone may argue against the option with the best NPV."""
        if self._figure != "npv":
            return
        best, other = (
            sum(asset.capital for asset in assets_of(self._study.runs[option["option"]].scenario))
            for option in (self._best, rival)
        )
        if extra := round(best - other):
            size = money_text(abs(extra), 0, self._currency)
            yield (
                f"{quoted(self._best['option'])} costs {size} {'more' if extra > 0 else 'less'} to "
                f"build than {quoted(rival['option'])}."
            )

    def _in_words(self, names: list[str]) -> list[str]:
        """Say how each option is run, or what kind of plant it is; of like plants, their sizes."""
        runs = [self._study.runs[name] for name in names]
        if self.noun != "option":
            return [capitalized(policy_in_words(run.summary["policy"])) for run in runs]
        kinds = [plant_in_words(run.scenario) for run in runs]
        all_sizes = [plant_sizes(run.scenario) for run in runs]
        if len(set(kinds)) == len(set(map(tuple, all_sizes))):
            return kinds
        shared_sizes = set.intersection(*map(set, all_sizes))
        own_sizes = [[size for size in sizes if size not in shared_sizes] for sizes in all_sizes]
        return ["; ".join(sizes) or kind for sizes, kind in zip(own_sizes, kinds, strict=True)]

    def _lead_over(self, option: _Option) -> float:
        return float(round(self._best[self._figure] - option[self._figure], self._digits))

    def _money(self, value: float, *, signed: bool = False) -> str:
        return money_text(value, self._digits, self._currency, signed=signed)

    def _shortages(self) -> Iterator[str]:
        table = self._study.table
        for good in GOODS:
            short = amounts_short(table, good)
            short = short[short > LEAST_SHORTFALL]
            if short.empty:
                continue
            start = f"{good.name.capitalize()} runs short"
            texts = [f"{amount(value)} {good.symbol}" for value in short]
            if len(short) == len(table) and len(set(texts)) == 1:
                yield f"{start} by {texts[0]} whichever is chosen."
            elif len(short) > _MOST_NAMED:
                most = f"{amount(short.max())} {good.symbol}"
                yield f"{start} with {len(short)} of the {len(table)} options, by up to {most}."
            else:
                names = map(quoted, table["option"][short.index])
                parts = [f"by {text} with {name}" for text, name in zip(texts, names, strict=True)]
                yield f"{start} {joined(parts)}."

    def _verdict(self) -> str:
        quantity = "net present value" if self._figure == "npv" else "profit"
        if self._next is None:
            return (
                f"it makes no difference: all give a {quantity} of "
                f"{self._money(self._best[self._figure])}."
            )
        if len(self._tied) > _MOST_NAMED:
            winner = f"{counted(len(self._tied), 'option')} tie for best"
        elif len(self._tied) > 1:
            winner = f"{joined([quoted(option['option']) for option in self._tied])} tie for best"
        else:
            winner = f"{quoted(self._best['option'])} is the best {self.noun}"
        lead = self._lead_over(self._next)
        share = share_of_profit(lead, self._next[self._figure])
        rival = quoted(self._next["option"])
        if len(self._rivals) > len(self._tied) + 1:
            rival = f"the next, {rival}"
        return f"{winner}, with {self._money(lead)}{share} more {quantity} than {rival}."

    def _bill_sentence(self) -> Iterator[str]:
        """The lowest bill need not be the best: a dear tariff makes the plant buy and sell less."""
        if self.noun != "tariff" or self._next is None:
            return
        if self._is_lead_the_bill():
            yield "All of that lead is a lower electricity bill."
        cheapest = min(self._options, key=lambda option: option["bill"])
        excess = round(self._best["bill"] - cheapest["bill"], self._digits)
        if excess:
            yield from self._price_sentence()
            yield (
                f"The electricity bill is {self._money(excess)} lower with "
                f"{quoted(cheapest['option'])}{self._why_not(cheapest)}."
            )
            return
        saving = round(self._next["bill"] - cheapest["bill"], self._digits)
        if saving and not self._is_lead_the_bill():
            yield (
                f"{quoted(self._best['option'])} is also the cheapest: its electricity bill is "
                f"{self._money(saving)} lower than with {quoted(self._next['option'])}."
            )

    def _price_sentence(self) -> Iterator[str]:
        if any(is_netted(self._study, name) for name in self._study.runs):
            return
        prices = {name: mean_price_paid(run) for name, run in self._study.runs.items()}
        paid = {name: round(price, 2) for name, price in prices.items() if not isnan(price)}
        if len(paid) < 2:
            return
        lowest = min(paid.values())
        names = [quoted(name) for name, price in paid.items() if price == lowest]
        if len(names) < len(paid):
            price = money_text(lowest, 2, self._currency)
            yield f"The power bought is cheapest with {joined(names)}, at {price} per MWh."

    def _why_not(self, cheapest: _Option) -> str:
        """Say what offsets the lowest bill."""
        best = self._best
        sales = [good.revenue_account for good in GOODS]
        offsets = {
            "sales": sum(best[account] - cheapest[account] for account in sales),
            "the plant's hedges earn less": best["hedges"] - cheapest["hedges"],
            "the plant pays more in penalties": cheapest["penalties"] - best["penalties"],
            "the plant pays more for fuel": cheapest["fuel_cost"] - best["fuel_cost"],
            "the plant's other costs are higher": cheapest["other_costs"] - best["other_costs"],
        }
        largest = max(offsets, key=offsets.__getitem__)
        if round(offsets[largest], self._digits) <= 0:
            return ""
        if largest != "sales":
            return f", but there {largest}"
        if cheapest["import_mwh"] < best["import_mwh"] - SMALLEST_SHOWN:
            power = "no" if cheapest["import_mwh"] < SMALLEST_SHOWN else "less"
            return f", but there the plant buys {power} power and its sales are lower"
        return ", but there the plant's sales are lower"

    def _split(self) -> Iterator[str]:
        """Say how much of the winner's lead lies in the rates, and how much in adapting to them."""
        if self.noun != "tariff" or self._next is None:
            return
        # Each gain is measured against the first tariff that was given.
        reference = self._study.summary["reference"]
        if self._best["option"] == reference:
            adapting = round(self._next["gain_from_redispatch"], self._digits)
            if adapting > 0:
                yield (
                    f"The lead would be {self._money(adapting)} larger if the plant did not adapt "
                    f"to {quoted(self._next['option'])}."
                )
            return
        best = quoted(self._best["option"])
        prices = round(self._best["gain_from_prices"], self._digits)
        adapting = round(self._best["gain_from_redispatch"], self._digits)
        if not adapting:
            if prices:
                yield f"{best} beats {quoted(reference)} on its rates alone: adapting adds nothing."
            return
        earns = f"the same with {best} as"
        if prices:
            more_or_less = "more" if prices > 0 else "less"
            earns = f"{self._money(abs(prices))} {more_or_less} with {best} than"
        yield (
            f"Without changing how it runs, the plant would earn {earns} with {quoted(reference)}. "
            f"Adapting {'gains' if adapting > 0 else 'loses'} {self._money(abs(adapting))}."
        )


def _what_differs(study: Comparison) -> str:
    runs = study.runs.values()
    has_tariffs = "gain_from_prices" in study.table
    plants = {
        repr(run.scenario.model_dump(exclude={"grid": True, "plant": {"policy"}})) for run in runs
    }
    policies = {run.summary["policy"] for run in runs}
    if len(plants) > 1 or has_tariffs == (len(policies) > 1):
        return "option"
    return "tariff" if has_tariffs else "way of running it"
