"""Which warnings change a page's answer, and how to say them to someone who did not run it.

A saved result holds its warnings as text, so they are told apart by their wording. Each wording
here is a part of a warning as its source writes it, with ``{}`` for whatever is filled in.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from cosim.report.happenings import without_keys
from cosim.report.words import amount, capitalized

# A bundled tariff is given by name, so its folder is not among a result's files. The result may
# come from another installation.
_BUNDLED_FOLDER = re.compile(
    r"(?<!\S)(?:[A-Za-z]:)?[\\/][^:]*?(?:bundled|scenarios)[\\/]tariffs[\\/]"
)

# These say how an input was read, where there is little doubt, or that a key has no effect.
HARMLESS = (
    "the step changes within the run",
    "is not valid UTF-8, so its non-English letters may be misread",
    "It is left out as padding",
    "is taken to be in standard time, as typical years are",
    "is unsorted, so its repeated autumn hour is taken in",
    "is a typical year, and is taken as",
    "is a typical year, and has no reading to end the interval from",
    "gives sunlight on its own plane, so tilt, azimuth and tracking have no effect",
    "has no column for it, so {} is assumed",
    "The rows of timeseries.csv were re-sorted",
    "small negative values, down to {} MW, count as 0",
    "power_factor changes no charge",
    "a demand period begins inside a demand window of",
    "The scenarios have different seeds. All ran with the first one's",
    "so the tariffs were compared under lookahead",
    "Foresight is no exact upper bound here",
    "is not billed, since {} is",
    "lies outside the run, so it is only left out of",
)

# In the reader's words. `{0}`, `{1}` and so on stand for what was filled in, `{words[0]}` for the
# same with words in place of keys, and `{totals[0]}` for it rounded as a total. Whatever follows
# the wording is its cure, which is for the scenario's author.
REWORDED = {
    "The firm {} minimum was missed by {} {}. Profit holds no charge for that.": (
        "No penalty is counted for the {totals[1]} {2} of {0} that the plant owed and did not "
        "deliver."
    ),
    "The firm {} order was missed by {} {} in all. Profit holds no charge for that.": (
        "No penalty is counted for the {totals[1]} {2} of {0} that was ordered and not delivered."
    ),
    "The {} ends {} lower than it began. Profit counts what that earned": (
        "Profit is flattered: the {0} ends {totals[1]} lower than it began, and refilling is not "
        "paid for."
    ),
    "Units ran {} MWh below their minimum set points": (
        "Equipment ran below its lowest allowed load, by {totals[0]} MWh in all. A real plant may "
        "not."
    ),
    "There was no power for {} MWh of auxiliary load": (
        "The site's own load, such as intake pumps and buildings, went without {totals[0]} MWh "
        "of power."
    ),
    "Demand charges are {} of the bill's charges, and the threshold policy cannot see them": (
        "Charges on peak demand are {0} of the bill, and the plant was run without regard to them. "
        "Planning ahead may lower the bill."
    ),
    "The threshold policy leaves the stores idle": (
        "The plant's storage is never used, because this run does not plan ahead."
    ),
    "The threshold policy starts {} only if one step repays the start": (
        "This run does not plan ahead, so {0} may stay off when a start would pay."
    ),
    "the threshold policy is blind to this tariff's monthly peaks and totals": (
        "the plant was run without regard to this tariff's monthly peaks and totals, so the tariff "
        "may look dearer than it need be."
    ),
    "The solver found no plan {}, so the threshold policy ran": (
        "At times no plan was found, and the plant only reacted to the prices of the moment. It "
        "might have earned more."
    ),
    "Foresight has not proved its plan the best: another may earn up to {} more": (
        "A better plan may exist, which would earn up to {totals[0]} more."
    ),
    "A plan only estimates what the {} needs past an order's maximum": (
        "The buyer's {0} ran low. What it needs beyond its order, the plant's planning only "
        "estimates. The plant might have fallen short less, and earned more."
    ),
    "The {} buyer will take less than it orders, first in the {} from {}. The rest counts": (
        "The {0} buyer will take less than it orders, first in the {1} from {2}. The rest counts "
        "as not delivered, though no plant could deliver it."
    ),
    "{} is above the maximum, first at {}. There the maximum holds": (
        "A minimum delivery is more than its buyer will take, first at {1}. Only what the buyer "
        "will take counts as owed."
    ),
    "There is no [hydrogen] buyer": "Nobody buys hydrogen here, so the electrolyzer never runs.",
    "{} lies outside the run and changes nothing": (
        "{words[0]} falls outside these dates, so its effect is not in these figures."
    ),
    "{} is in {}, but the scenario's currency is {}. Nothing is converted": (
        "{0} is in {1}, and its prices are counted as {2} without conversion."
    ),
    "{} is in {}, but the scenario is in {}. Nothing is converted": (
        "{0} is in {1}, and its rates are counted as {2} without conversion."
    ),
    "{} has no sell rate, so exports earn nothing": "{0} pays nothing for power sent to the grid.",
    "{}, on {}, is read as a value. If it marks a missing one": (
        "{0}, on {1}, is taken as real, but may only mark a gap in the data."
    ),
    "{} only ever rises, so it is read as a meter's running total": (
        "{0} is taken to be a meter's running total. If it is not, these figures are wrong."
    ),
    "{} seldom or never falls, but is read as each interval's own amount": (
        "{0} may be a meter's running total. If it is, these figures are wrong."
    ),
    "{} is read in per cent, but no value is above 1": (
        "{0} is taken to be in per cent. If 1 means 100%, it counts a hundred times too little."
    ),
    "it bills demand in kVA, and the power factor is taken to be 1": (
        "it bills demand in kVA, and no power factor was given, so the real bill may be higher."
    ),
    "A run of {} hours is scaled to a year": (
        "Only {totals[0]} hours were simulated, and scaled up to a year. That misses the other "
        "seasons, and repeats any event all year."
    ),
    "An agent ended the run early, at {}. The totals cover only": (
        "The simulation stopped early, at {0}. These figures cover only the time until then, "
        "without any bill or payment that was not yet due."
    ),
    "{} is the whole calm value": (
        "{words[0]} is taken as the whole value without the event, with no markup or scaling on "
        "top. If one belongs there, the event's effect is misstated."
    ),
    "{} comes from the same data as {}, but keeps the event's values in the calm run": (
        "{words[0]} keeps the event's values even in the case without the event, unlike "
        "{words[1]}. So the event's effect may be misstated."
    ),
    '"typical" needs {} for the {} weeks on either side, outside past events, and has only {} of': (
        "the usual {words[0]} that the event is compared with rests on only {2} days of data."
    ),
    "{} are read as a meter's running totals, since one only ever rises": (
        "{0} are taken to be a meter's running totals. If they are not, these figures are wrong."
    ),
    # Saved results have more than one opening to this.
    "{} the plant would miss {} more of the firm {} minimum": (
        "Had it not adapted, the plant would have failed to deliver {totals[1]} more of the {2} "
        "that it owes. What adapting saved puts no price on that."
    ),
    "All {} replicas gave the same figures": (
        "All {0} runs came out the same, so they say nothing about risk."
    ),
    'Outage "{}" begins every replica in working order, so {} is down {} % of the time on '
    "average, not the {} %": (
        "Breakdowns are understated. Each simulation begins with the {words[1]} working, so it is "
        "down {2}% of the time, against {3}% in the long run."
    ),
    "{} averages {} {}/h, but the plant can make only": (
        "{words[0]} averages {1} {2}/h, which is more than the plant can make."
    ),
    "{}.contract.take_or_pay_{}_per_h is {}, but the plant can make only {}/h.": (
        "{words[0]} counts as contracted only up to the {3}/h that the plant can make."
    ),
    "water.min_m3_per_h: no number of trains makes {}, so the rest is spilled": (
        "No whole number of trains makes {0}, so the rest of their water is spilled."
    ),
    "{} is {}, which leaves {} of {} whole trains": "{words[0]} leaves only {2} of {3} trains.",
    "{}: its noise is clipped to {}, which shifts the expected mean from {} to {}. ": (
        "{words[0]} is random but kept within bounds, which shifts its mean from {2} to {3}."
    ),
    "exports earn the scenario's grid.export_price, {}.": (
        "exports earn a price that was given separately, {0}."
    ),
    'Hedge "{}" settles against each option\'s own market price': (
        "The payments of the hedge “{0}” differ between the options, and are a part of the result."
    ),
    "Only some of the scenarios have [finance], so they are ranked by profit": (
        "The options are ranked by operating profit, which leaves out what equipment costs."
    ),
    "The scenarios' [finance] differ": (
        "The options have different financial terms, so their values do not compare like with like."
    ),
    "The best {} lies on its {} bound, {}. Widen": (
        "The best {words[0]} is at the {1} limit of those tried. One past it may be better."
    ),
    "At size 0 the plant still pays the {} buyer's penalty, so its NPV favours building {}. The "
    "NPV added": (
        "The whole plant's NPV favours building, since building nothing is charged with the {0} "
        "buyer's penalty. The NPV added leaves that penalty out."
    ),
    "At size 0 the plant still pays the {} buyer's penalty": (
        "Building nothing is charged with the {0} buyer's penalty, which favours building. That is "
        "unfair if the contract would come only with the new equipment."
    ),
    "[{}] has no costs, so a larger one is free": "No cost is counted for a larger {words[0]}.",
}


class SortedWarnings(NamedTuple):
    """A result's warnings, as a page shows them.

    Attributes
    ----------
    cautions
        Those that may change the answer, in the reader's words where a rule has them.
    notes
        The others; and, as cosim gave it and with its cure, each one that was reworded.
    """

    cautions: list[str]
    notes: list[str]


def sorted_warnings(warnings: Iterable[str]) -> SortedWarnings:
    """Sort warnings into cautions and notes. One that no rule knows is a caution, word for word.

    Parameters
    ----------
    warnings
        From a result's summary.
    """
    cautions = []
    notes = []
    for warning in (_BUNDLED_FOLDER.sub("", text) for text in warnings):
        if plain := _reworded(warning):
            cautions.append(plain)
            notes.append(warning)
        elif any(_found(wording, warning) for wording in HARMLESS):
            notes.append(warning)
        else:
            cautions.append(warning)
    return SortedWarnings(list(dict.fromkeys(cautions)), list(dict.fromkeys(notes)))


def _reworded(warning: str) -> str | None:
    for wording, plain in REWORDED.items():
        if match := _found(wording, warning):
            # A study says first which of its runs gave the warning.
            where = warning[: match.start()]
            parts = match.groups()
            words = [without_keys(part) for part in parts]
            totals = [_rounded(part) for part in parts]
            text = where + plain.format(*parts, words=words, totals=totals)
            begins_with_a_key = plain.startswith("{words[0]}") and ": " not in parts[0]
            return capitalized(text) if begins_with_a_key else text
    return None


def _rounded(text: str) -> str:
    """Write an amount, with or without its unit, as the rest of the page does."""
    if found := re.fullmatch(r"([\d,]+\.\d+)( \S+)?", text):
        return amount(float(found[1].replace(",", ""))) + (found[2] or "")
    return text


def _found(wording: str, warning: str) -> re.Match[str] | None:
    literals = wording.split("{}")
    if not all(literal in warning for literal in literals):
        return None
    return re.search("(.+?)".join(map(re.escape, literals)), warning, flags=re.DOTALL)
