"""One trading round: quotes, dispatch, settlement, row.

A quote is a whole price curve with its limits, so one round clears the market. What is due only at
the end of a period, under a bill, a contract or an order, is added to its last row by `processes`.

Where nothing carries over from one row to the next, the same round trades a stretch of rows at
once, with an array in each field that changes.
"""

from typing import Protocol

from cosim.agents.buyer import BuyerAgent
from cosim.agents.grid import GridAgent
from cosim.agents.plant import PlantAgent
from cosim.agents.trader import Trader
from cosim.market.dispatch import Dispatch
from cosim.market.quotes import Quotes
from cosim.market.row import Row
from cosim.market.settlement import Postings, Settlement
from cosim.market.situation import Interval, Situation
from cosim.market.stretch import Stretch
from cosim.policies.threshold import threshold_dispatches
from cosim.simulation.books import Books
from cosim.simulation.plugins import checked_dispatch


class Parties(Protocol):
    """The four agents, those that are a user's by their tables, and whether any runs such code."""

    plant: PlantAgent
    grid: GridAgent
    water_utility: BuyerAgent
    hydrogen_buyer: BuyerAgent
    users_agents: dict[str, Trader]
    has_user_code: bool


def trade(parties: Parties, interval: Interval) -> Row:
    """Trade for one row, and return its record.

    Parameters
    ----------
    parties
        The agents.
    interval
        The row: a step, or the part of one between events.
    """
    plant = parties.plant
    grid = parties.grid
    utility = parties.water_utility
    buyer = parties.hydrogen_buyer
    books = Books(parties.users_agents, interval) if parties.users_agents else None

    # 1. Quotes: the grid and the buyers state their prices and limits.
    quotes = Quotes(grid.quote(interval), utility.quote(interval), buyer.quote(interval))

    # 2. Dispatch: the plant answers with its set points and flows. A user's code is held to the
    # balances and limits.
    situation = plant.situation_in(interval, quotes)
    if utility.order_book:
        situation.water_order = utility.order_book.open_order(interval.row)
    if buyer.order_book:
        situation.hydrogen_order = buyer.order_book.open_order(interval.row)
    if parties.has_user_code:
        dispatch = checked_dispatch(plant, situation, parties.users_agents)
    else:
        dispatch = plant.dispatch(situation)

    # 3. Settlement: each counterparty takes its flow at its own quote. A buyer's contract also
    # counts what the plant could have made. Then the plant moves its stores and books the money.
    available = plant.availability_in(situation)
    electricity_cost = grid.settle(interval, quotes.grid, dispatch.grid_mw)
    water = utility.settle(interval, quotes.water, dispatch.water_m3_per_h, available.water)
    hydrogen = buyer.settle(
        interval, quotes.hydrogen, dispatch.hydrogen_kg_per_h, available.hydrogen
    )
    if books:
        electricity_cost = books.checked_cost(electricity_cost)
        water = books.checked_receipt("water", water)
        hydrogen = books.checked_receipt("hydrogen", hydrogen)
    hedge_income = grid.settle_hedges(interval)
    settlement = Settlement(electricity_cost, hedge_income, water, hydrogen)
    postings = plant.carry_out(situation, dispatch, settlement)
    if books:
        books.check(settlement, postings)

    # 4. Row: the record from which the logger takes each column.
    return _row(parties, situation, dispatch, settlement, postings)


def can_trade_stretches(parties: Parties) -> bool:
    """Tell whether no row depends on the one before.

    Parameters
    ----------
    parties
        The agents.
    """
    agents = (parties.plant, parties.grid, parties.water_utility, parties.hydrogen_buyer)
    return not parties.has_user_code and all(agent.trades_stretches for agent in agents)


def trade_stretch(parties: Parties, stretch: Stretch) -> Row:
    """Take the steps of `trade` for many rows at once, and return their records as one.

    Parameters
    ----------
    parties, stretch
        Agents that can trade stretches, and the rows.
    """
    plant = parties.plant
    grid = parties.grid
    utility = parties.water_utility
    buyer = parties.hydrogen_buyer

    quotes = Quotes(
        grid.quote_stretch(stretch), utility.quote_stretch(stretch), buyer.quote_stretch(stretch)
    )

    situation = plant.situation_in_stretch(stretch, quotes)
    dispatch = threshold_dispatches(situation)

    available = plant.availability_in_stretch(situation)
    electricity_cost = grid.settle_stretch(stretch, quotes.grid, dispatch.grid_mw)
    water = utility.settle_stretch(stretch, quotes.water, dispatch.water_m3_per_h, available.water)
    hydrogen = buyer.settle_stretch(
        stretch, quotes.hydrogen, dispatch.hydrogen_kg_per_h, available.hydrogen
    )
    settlement = Settlement(electricity_cost, grid.settle_stretch_hedges(stretch), water, hydrogen)
    postings = plant.carry_out_stretch(situation, dispatch, settlement)

    return _row(parties, situation, dispatch, settlement, postings)


def _row(
    parties: Parties,
    situation: Situation,
    dispatch: Dispatch,
    settlement: Settlement,
    postings: Postings,
) -> Row:
    plant = parties.plant
    return Row(
        situation,
        dispatch,
        settlement,
        postings,
        plant.levels,
        plant.policy.planned_store_values,
        plant.start_fuel_mmbtu_per_h,
        parties.water_utility.stock_reading,
        parties.hydrogen_buyer.stock_reading,
    )
