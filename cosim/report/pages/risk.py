"""What a sweep with replicas says of chance: what was random, and how bad a bad run is."""

from collections.abc import Iterator

from cosim.formatting import number
from cosim.report.grid import Point
from cosim.report.keys import key_name
from cosim.report.pages.blocks import Table, Tile
from cosim.report.risk import Risk, risk_at, run_noun
from cosim.report.words import SMALLEST_SHOWN, amount, counted, isolated, joined, percent
from cosim.studies.sweep.result import Sweep
from cosim.studies.sweep.statistics import Estimate

# With fewer runs, the worst 5 % is less than one run.
_FEWEST_RUNS_FOR_TAIL = 20
# Each source of chance, around the names of what it acts on.
_RANDOM_WORDS = {
    "noise": "swings in {}",
    "spikes": "spikes in {}",
    "clouds": "clouds",
    "outage": "breakdowns ({})",
    "trucks": "when trucks arrive",
    "forecast": "errors in the forecast",
}


class RiskAtPoint:
    """The sentences, tiles and table on the replicas at one point.

    Parameters
    ----------
    sweep
        A finished sweep.
    point
        One at which a run finished.
    digits
        How many decimals money has.
    """

    def __init__(self, sweep: Sweep, point: Point, digits: int) -> None:
        self._point = point
        self._digits = digits
        self._currency: str = sweep.summary["currency"]
        self._noun = run_noun(sweep)
        self._of_each = " for each case" if len(sweep.points) > 1 else ""
        self._risk: Risk = risk_at(sweep, int(point["point"]))

    @property
    def has_spread(self) -> bool:
        """Whether its runs differ in profit."""
        return self._risk.highest_profit - self._risk.lowest_profit >= SMALLEST_SHOWN

    def answer(self) -> Iterator[str]:
        """Yield who went short, how bad a bad run is, and how likely a loss."""
        risk = self._risk
        for shortage in risk.shortages:
            good = shortage.good
            size = f"by {amount(shortage.median)} {good.symbol}"
            if amount(shortage.median) != amount(shortage.most):
                size = f"typically {size} and at worst by {amount(shortage.most)}"
            yield f"{good.name.capitalize()} was short in {self._of_all(shortage.runs)}, {size}."
        mean = self._money(self._point["profit_mean"])
        if not self.has_spread:
            yield f"Every finished {self._noun} has the same profit, {mean}."
            return
        yield f"Profit averages {mean}. {self._bad_run()}"
        if risk.losses:
            yield f"The plant made a loss in {self._of_all(risk.losses)}{self._cause_of_losses()}."
        else:
            yield f"None of the {counted(risk.runs, f'simulated {self._noun}')} made a loss."

    def findings(self) -> Iterator[str]:
        """Yield how sure the answer is."""
        if not self.has_spread:
            return
        risk = self._risk
        low = number(self._point["profit_mean_low"], self._digits)
        high = self._money(self._point["profit_mean_high"])
        yield f"The true mean profit is likely to be {low} to {high}."
        for shortage in risk.shortages:
            yield f"The true chance of a {shortage.good.name} shortage {_likely(shortage.chance)}."
        if risk.losses:
            yield f"The true chance of a loss {_likely(risk.loss_chance)}."
        yield (
            "“Likely” is 95% confidence. It does not allow for wrong inputs, and a very rare "
            f"{self._noun} may not have come up."
        )
        if not risk.shortages:
            yield f"No customer went short in any {self._noun}."

    def cautions(self) -> Iterator[str]:
        """Yield a caution if there are too few runs to tell a bad one."""
        if self.has_spread and self._risk.runs < _FEWEST_RUNS_FOR_TAIL:
            yield (
                f"Only {counted(self._risk.runs, self._noun)} were simulated{self._of_each}, too "
                f"few to tell the worst in twenty. "
                f"A bad {self._noun} may be much worse than shown."
            )

    def tiles(self) -> Iterator[Tile]:
        """Yield the headline figures."""
        for shortage in self._risk.shortages:
            label = f"Chance of a {shortage.good.name} shortage"
            yield Tile(label, percent(shortage.chance.value), is_bad=True)
        yield self._profit_tile("Mean profit", self._point["profit_mean"])
        if self.has_spread:
            yield self._profit_tile(
                f"Nine {self._noun}s of ten earn at least (P90)", self._risk.p90
            )
            label = "5th percentile"
            if self._has_bad_fifth:
                label = f"Bad {self._noun}: {label}"
            yield self._profit_tile(label, self._point["profit_p5"])
            of_all = f"of {counted(self._risk.runs, self._noun)}"
            losses = self._risk.losses
            yield Tile("Made a loss", number(losses), of_all, is_bad=losses > 0)

    def table(self) -> Table | None:
        """Return profit from the worst run to the best; None if they are the same."""
        if not self.has_spread:
            return None
        noun = self._noun
        profits = {
            f"Worst {noun} simulated": self._risk.lowest_profit,
            f"Mean of the worst 5% of {noun}s": self._point["profit_expected_shortfall"],
            f"Median: half of the {noun}s earn at least": self._point["profit_p50"],
            f"Good {noun}: one in twenty earns at least": self._point["profit_p95"],
            f"Best {noun} simulated": self._risk.highest_profit,
        }
        rows = [[label, number(profit, self._digits)] for label, profit in profits.items()]
        return Table(f"Profit from worst to best, {self._currency}", header=[], rows=rows)

    @property
    def _has_bad_fifth(self) -> bool:
        """Where trouble is rare, the 5th percentile is a usual run, and no bad one."""
        return bool(self._point["profit_p50"] - self._point["profit_p5"] >= SMALLEST_SHOWN)

    def _bad_run(self) -> str:
        fifth = self._point["profit_p5"]
        if self._has_bad_fifth:
            return f"In a bad {self._noun}, one in twenty, it is {self._money(fifth)} or less."
        lowest = self._risk.lowest_profit
        if fifth - lowest < SMALLEST_SHOWN:
            return f"No {self._noun} earned less than {self._money(lowest)}."
        return (
            f"It falls below {self._money(fifth)} in no more than one {self._noun} in twenty, at "
            f"worst to {self._money(lowest)}."
        )

    def _cause_of_losses(self) -> str:
        count = self._risk.losses_from_penalties
        if not count:
            return ""
        which = "" if count == self._risk.losses else f"in {count:,} of them "
        return f", {which}only after penalties for what it failed to deliver"

    def _profit_tile(self, label: str, profit: float) -> Tile:
        return Tile(label, number(profit, self._digits), self._currency, is_bad=profit < 0)

    def _money(self, value: float) -> str:
        return f"{number(value, self._digits)} {isolated(self._currency)}"

    def _of_all(self, count: int) -> str:
        runs = counted(self._risk.runs, f"simulated {self._noun}")
        return f"{count:,} of {runs} ({percent(count / self._risk.runs)})"


def _likely(chance: Estimate) -> str:
    return f"is likely to be {percent(chance.low)} to {percent(chance.high)}"


def what_was_random(sweep: Sweep) -> Iterator[str]:
    """Yield a sentence on the sources of chance, if the sweep recorded any.

    Parameters
    ----------
    sweep
        A finished sweep.
    """
    sources = sweep.summary.get("random", [])
    parts = []
    for kind, wording in _RANDOM_WORDS.items():
        names = [key_name(source["key"]).words for source in sources if source["kind"] == kind]
        if names:
            parts.append(wording.format(joined(names)))
    if parts:
        yield f"What was random: {'; '.join(parts)}."
