"""What happens in a run, each as a SimPy process: trading, billing, shocks, outages and trucks."""

from cosim.agents.buyer import BuyerAgent
from cosim.agents.plant import PlantAgent
from cosim.market.events import Event
from cosim.market.goods import GOODS, Good
from cosim.market.settlement import Postings
from cosim.policies.lookahead import Lookahead
from cosim.scenario.episodes import Episode
from cosim.scenario.inputs import Inputs
from cosim.simulation.clock import Clock, Order, Story
from cosim.simulation.logger import Logger
from cosim.simulation.round import Parties, can_trade_stretches, trade, trade_stretch
from cosim.simulation.rows import Rows
from cosim.timebase import HOUR_S, calendar_months


class Processes:
    """The processes of one run.

    Parameters
    ----------
    clock
        The clock that they wait on.
    inputs
        The run's rows, episodes and trucks.
    parties
        The agents.
    logger
        Where rows and events are recorded.
    """

    def __init__(self, clock: Clock, inputs: Inputs, parties: Parties, logger: Logger) -> None:
        self._clock = clock
        self._inputs = inputs
        self._parties = parties
        self._logger = logger

    def start_all(self) -> None:
        """Start each process that the scenario calls for."""
        inputs = self._inputs
        parties = self._parties
        clock = self._clock
        clock.start(self.market())
        if inputs.tariff_file:
            clock.start(self.billing())
        for buyer, good in zip((parties.water_utility, parties.hydrogen_buyer), GOODS, strict=True):
            if inputs.scenario.buyer_terms(good).contract:
                clock.start(self.contract(buyer, good))
            if buyer.order_book:
                clock.start(self.orders(buyer, good))
        for episode in *inputs.episodes, *inputs.spikes:
            clock.start(self.episode(episode))
        clock.start(self.trucks())

    def market(self) -> Story:
        """Trade at the start of each row: for that row, or for a stretch that it begins."""
        clock = self._clock
        parties = self._parties
        logger = self._logger
        rows = Rows(self._inputs, self._settlements_s())
        may_stretch = can_trade_stretches(parties)
        intervals = rows.intervals_from(0)
        while interval := next(intervals, None):
            if not clock.is_clear_through(interval.start_s):
                yield clock.at(interval.start_s, Order.TRADE)
            stretch = rows.stretch_from(interval.row, clock.through_s) if may_stretch else None
            # Between steps, a user may have given the plant another policy.
            if stretch and can_trade_stretches(parties):
                logger.record_stretch(trade_stretch(parties, stretch), stretch.rows)
                intervals = rows.intervals_from(stretch.rows.stop)
            else:
                logger.record(trade(parties, interval))

    def billing(self) -> Story:
        """At the end of each billing month, the grid bills what its rows have not yet paid."""
        for month in self._parties.grid.billing_months:
            yield self._clock.at(month.end_s, Order.BILL)
            due = self._parties.grid.issue_bill(month.end_s)
            self._book(Postings(electricity_cost=-due))

    def contract(self, buyer: BuyerAgent, good: Good) -> Story:
        """At the end of each month, a buyer pays what its contract asks.

        Parameters
        ----------
        buyer, good
            The buyer, and what it buys.
        """
        for month in calendar_months(self._inputs.window):
            yield self._clock.at(month.end_s, Order.CONTRACTS)
            payment = buyer.settle_contract(month)
            self._book(Postings(**{good.revenue_account: payment}))

    def orders(self, buyer: BuyerAgent, good: Good) -> Story:
        """At the end of each period of an order, what it has missed is a shortfall.

        Parameters
        ----------
        buyer, good
            A buyer that has an order, and what it buys.
        """
        assert buyer.order_book
        for end_s in buyer.order_book.ends_s:
            yield self._clock.at(end_s, Order.CONTRACTS)
            receipt = buyer.settle_order(end_s)
            self._book(Postings(order_penalties=-receipt.penalty))
            self._logger.add_shortfall(good, receipt.shortfall)

    def episode(self, episode: Episode) -> Story:
        """A shock, outage or spike begins and ends. Unless announced, each is a surprise.

        Parameters
        ----------
        episode
            One occurrence. Its effect is already in the signals.
        """
        yield self._clock.at(episode.start_s, Order.EPISODE_BEGINS)
        self._log_episode(episode)
        if episode.is_idle or episode.announced:
            return
        _surprise(self._parties.plant)
        yield self._clock.at(episode.end_s, Order.EPISODE_ENDS)
        _surprise(self._parties.plant)

    def trucks(self) -> Story:
        """Each truck loads at the depot. One that was not scheduled surprises the plant."""
        for truck in self._inputs.trucks:
            yield self._clock.at(truck.time_s, Order.TRUCK)
            self._parties.hydrogen_buyer.load_truck(truck)
            if not truck.is_scheduled:
                _surprise(self._parties.plant)

    def _settlements_s(self) -> list[int]:
        """List when bills and contracts fall due, each on the row that has just ended."""
        ends_s = [month.end_s for month in self._parties.grid.billing_months]
        if any(self._inputs.scenario.buyer_terms(good).contract for good in GOODS):
            ends_s += [month.end_s for month in calendar_months(self._inputs.window)]
        return ends_s

    def _book(self, postings: Postings) -> None:
        self._parties.plant.post_to_ledger(postings)
        self._logger.add_to_last_row(postings)

    def _log_episode(self, episode: Episode) -> None:
        start_s = max(episode.start_s, self._inputs.window.start_s)
        end_s = min(episode.end_s, self._inputs.window.end_s)
        hours = (end_s - start_s) / HOUR_S
        event = Event(start_s, hours, episode.kind, episode.name, episode.description)
        self._logger.events.append(event)


def _surprise(plant: PlantAgent) -> None:
    if isinstance(plant.policy, Lookahead):
        plant.policy.notice()
