"""The `[grid]`, `[water]` and `[hydrogen]` tables."""

from itertools import pairwise
from math import inf
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from cosim.dispatch.checks import block_fault
from cosim.market import quotes
from cosim.market.contracts import BuyerTerms, ContractTerms
from cosim.market.goods import HYDROGEN, WATER, Good
from cosim.market.stock import PricePoint, Stock
from cosim.scenario.fields import (
    Amount,
    Duration,
    Moment,
    Money,
    Name,
    Number,
    Reference,
    Table,
    require_one,
    require_order,
)
from cosim.scenario.orders import HydrogenOrder, WaterOrder
from cosim.scenario.signal import (
    HydrogenFlow,
    HydrogenLimit,
    HydrogenPrice,
    NamedSignals,
    OptionalPowerPrice,
    PowerLimit,
    PowerPrice,
    Signal,
    SignedPower,
    WaterFlow,
    WaterLimit,
    WaterPrice,
    default,
)
from cosim.scenario.stores import HydrogenTank, WaterTank

_MAX_BLOCKS = 50


class Block(Table):
    """A price block."""

    above: Amount
    """The flow, in MW, m³/h or kg/h, past which it applies."""
    add: Number
    """Added to the base price, not to the block before."""


def as_blocks(blocks: list[Block]) -> tuple[quotes.Block, ...]:
    """Return price blocks as the records that a quote carries.

    Parameters
    ----------
    blocks
        The tables, as a scenario lists them.
    """
    return tuple(quotes.Block(above=block.above, add=block.add) for block in blocks)


def _in_merit_order(*, rising: bool) -> AfterValidator:
    def check(blocks: list[Block]) -> list[Block]:
        if fault := block_fault(as_blocks(blocks), rising=rising):
            raise ValueError(fault)
        return blocks

    return AfterValidator(check)


def _as_price_curve(pairs: list[list[float]]) -> tuple[PricePoint, ...]:
    return tuple(PricePoint(share_full=share, factor=factor) for share, factor in pairs)


def _is_price_curve(pairs: list[list[float]]) -> bool:
    if any(len(pair) != 2 for pair in pairs):
        return False
    shares = [point.share_full for point in _as_price_curve(pairs)]
    shares_rise = all(before < after for before, after in pairwise(shares))
    return shares_rise and all(share <= 1 for share in shares)


def _checked_price_curve(pairs: list[list[float]]) -> list[list[float]]:
    if not _is_price_curve(pairs):
        raise ValueError("list [share full, factor] pairs, with the share rising from 0 to 1")
    return pairs


def _require_limits_in_order(good: Good, minimum: Signal, maximum: Signal) -> None:
    """Refuse constant limits that cross. Those that vary get a warning once they are read."""
    if minimum.constant is None or maximum.constant is None:
        return
    if minimum.constant > maximum.constant:
        minimum_key = good.minimum_key.removeprefix(f"{good.name}.")
        maximum_key = good.maximum_key.removeprefix(f"{good.name}.")
        raise ValueError(f"{minimum_key} is above {maximum_key}. Lower it, or raise the other")


_BuyBlocks = Annotated[list[Block], Field(max_length=_MAX_BLOCKS), _in_merit_order(rising=True)]
_SellBlocks = Annotated[list[Block], Field(max_length=_MAX_BLOCKS), _in_merit_order(rising=False)]
_PriceCurve = Annotated[list[list[Amount]], AfterValidator(_checked_price_curve)]


class Hedge(NamedSignals):
    """A swap or, where `mw` varies, a virtual power purchase agreement. It changes no dispatch."""

    mw: SignedPower
    """The power that it covers; negative where the plant is the seller."""
    price: PowerPrice
    """The fixed price per MWh. The plant receives (`reference` − `price`) × `mw`."""
    reference: OptionalPowerPrice = None
    """The market price per MWh; by default the import price, or a tariff's real-time price."""


class Grid(Table):
    """The grid connection."""

    import_price: OptionalPowerPrice = None
    """Per MWh; or give `tariff`."""
    tariff: str | None = None
    """A tariff's TOML or URDB JSON file, or a bundled tariff's name."""
    export_price: OptionalPowerPrice = None
    """Per MWh; it replaces a tariff's sell rates. With neither, exports earn nothing."""
    max_import_mw: PowerLimit = default(inf)
    """Import limit."""
    max_export_mw: PowerLimit = default(inf)
    """Export limit."""
    import_blocks: _BuyBlocks = default([])
    """Higher prices for larger imports."""
    export_blocks: _SellBlocks = default([])
    """Lower prices for larger exports."""
    hedges: list[Hedge] = Field(default=[], max_length=100)
    agent: Reference | None = None
    """`module:Class`, a subclass of `cosim.GridAgent`."""

    @model_validator(mode="after")
    def _has_a_price(self) -> Self:
        require_one(self, "import_price", "tariff")
        return self


class _Contract(Table):
    """The keys that the contracts for both goods have."""

    take_or_pay_price: Amount | None = None
    """Paid for each unit not taken; by default the mean quoted price of the period."""
    period: Literal["month", "year"] = "month"
    """The calendar period over which take-or-pay is settled."""


class WaterContract(_Contract):
    """Payments that are settled at the end of a period."""

    capacity_payment_per_month: Money = 0.0
    """Paid for a month at full availability."""
    take_or_pay_m3_per_h: Amount = 0.0
    """The mean flow that the utility takes or pays for."""

    def terms(self) -> ContractTerms:
        """Return the record that the utility settles by, in m³."""
        return ContractTerms(
            capacity_payment_per_month=self.capacity_payment_per_month,
            take_or_pay_flow=self.take_or_pay_m3_per_h,
            take_or_pay_price=self.take_or_pay_price,
            period=self.period,
        )


class HydrogenContract(_Contract):
    """Payments that are settled at the end of a period."""

    take_or_pay_kg_per_h: Amount = 0.0
    """The mean flow that the buyer takes or pays for."""

    def terms(self) -> ContractTerms:
        """Return the record that the buyer settles by, in kg."""
        return ContractTerms(
            capacity_payment_per_month=0.0,
            take_or_pay_flow=self.take_or_pay_kg_per_h,
            take_or_pay_price=self.take_or_pay_price,
            period=self.period,
        )


class Reservoir(WaterTank):
    """The utility's reservoir. Its level sets the minimum, maximum and price that it quotes."""

    reserve_m3: Amount = 0.0
    """The level that the utility's minimum defends."""
    demand_m3_per_h: WaterFlow
    """What the utility's customers draw."""
    price_factor: _PriceCurve = default([])
    """`[share full, factor]` points; the factor multiplies the price."""

    @model_validator(mode="after")
    def _holds_reserve(self) -> Self:
        require_order(self, "reserve_m3", "capacity_m3")
        return self

    def stock(self) -> Stock:
        """Return the record that the utility quotes by, in m³."""
        return Stock(
            capacity=self.capacity_m3,
            initial=self.initial_m3,
            reserve=self.reserve_m3,
            price_curve=_as_price_curve(self.price_factor),
        )


class Pickup(Table):
    """Trucks that load at the depot."""

    name: Name
    """Names its events and its random stream."""
    kg: Amount
    """One truck's load."""
    start: Moment = default("0h")
    """The first pickup, or when random ones begin: a time after the run's start, or a date and
    time."""
    every: Duration | None = None
    """Time between scheduled pickups; whole days follow the site's clock."""
    mean_time_between: Duration | None = None
    """Mean time between random pickups, in place of `every`."""

    @model_validator(mode="after")
    def _has_one_rhythm(self) -> Self:
        if self.every and self.mean_time_between:
            raise ValueError("give every or mean_time_between, not both")
        return self


class Depot(HydrogenTank):
    """The buyer's depot. Its level sets the minimum, maximum and price that the buyer quotes."""

    reserve_kg: Amount = 0.0
    """The level that the buyer's minimum defends."""
    demand_kg_per_h: HydrogenFlow = default(0)
    """What the buyer's customers draw, besides trucks."""
    price_factor: _PriceCurve = default([])
    """`[share full, factor]` points; the factor multiplies the price."""
    pickups: list[Pickup] = default([])

    @model_validator(mode="after")
    def _holds_reserve(self) -> Self:
        require_order(self, "reserve_kg", "capacity_kg")
        return self

    def stock(self) -> Stock:
        """Return the record that the buyer quotes by, in kg."""
        return Stock(
            capacity=self.capacity_kg,
            initial=self.initial_kg,
            reserve=self.reserve_kg,
            price_curve=_as_price_curve(self.price_factor),
        )


class Buyer(Table):
    """The keys that the buyers of both goods have."""

    shortfall_penalty: Amount | None = None
    """Paid for each unit short of the minimum. Without it the minimum is firm."""
    blocks: _SellBlocks = default([])
    """Lower prices for larger flows."""
    agent: Reference | None = None
    """`module:Class`, a subclass of `cosim.BuyerAgent`."""


class Water(Buyer):
    """The water utility."""

    price: WaterPrice
    """Per m³."""
    min_m3_per_h: WaterFlow = default(0)
    """The least that the plant must deliver."""
    max_m3_per_h: WaterLimit = default(inf)
    """The most that the utility takes."""
    reservoir: Reservoir | None = None
    contract: WaterContract | None = None
    order: WaterOrder | None = None

    @model_validator(mode="before")
    @classmethod
    def _has_no_daily_limit(cls, given: Any) -> Any:
        # The nearest key is the hourly one, and renaming to it would ask for 24 times as much.
        for limit in "min", "max":
            if isinstance(given, dict) and f"{limit}_m3_per_day" in given:
                raise ValueError(
                    f"{limit}_m3_per_day could mean two things. For a steady flow, divide it by 24 "
                    f"and give {limit}_m3_per_h. For a day's total at any hours, give {limit}_m3 "
                    "in [water.order]"
                )
        return given

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        _require_limits_in_order(WATER, self.min_m3_per_h, self.max_m3_per_h)
        return self

    def terms(self) -> BuyerTerms:
        """Return what stays the same about the utility through a run."""
        return BuyerTerms(
            blocks=as_blocks(self.blocks),
            shortfall_penalty=self.shortfall_penalty,
            stock=self.reservoir.stock() if self.reservoir else None,
            contract=self.contract.terms() if self.contract else None,
            order=self.order.terms() if self.order else None,
        )


class Hydrogen(Buyer):
    """The hydrogen buyer. Without one, no hydrogen is sold."""

    price: HydrogenPrice
    """Per kg."""
    min_kg_per_h: HydrogenFlow = default(0)
    """The least that the plant must deliver."""
    max_kg_per_h: HydrogenLimit = default(inf)
    """The most that the buyer takes."""
    depot: Depot | None = None
    contract: HydrogenContract | None = None
    order: HydrogenOrder | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        _require_limits_in_order(HYDROGEN, self.min_kg_per_h, self.max_kg_per_h)
        return self

    def terms(self) -> BuyerTerms:
        """Return what stays the same about the buyer through a run."""
        return BuyerTerms(
            blocks=as_blocks(self.blocks),
            shortfall_penalty=self.shortfall_penalty,
            stock=self.depot.stock() if self.depot else None,
            contract=self.contract.terms() if self.contract else None,
            order=self.order.terms() if self.order else None,
        )
