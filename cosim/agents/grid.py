"""The grid: it quotes prices and limits, meters the plant, and bills it."""

import mesa
import numpy as np

from cosim.agents.trader import Trader, by_row
from cosim.market import settlement
from cosim.market.events import Event
from cosim.market.pricing import hourly_grid_cost, stacked_blocks
from cosim.market.quotes import GridQuote
from cosim.market.situation import Interval
from cosim.market.stretch import ByRow, Stretch
from cosim.market.stretch_pricing import hourly_grid_costs
from cosim.planning.forecasts import BillForecast, GridForecast
from cosim.scenario.forecasting.outlook import Outlook
from cosim.scenario.hedges import hedge_payments
from cosim.scenario.inputs import EXPORT_PRICE, IMPORT_PRICE, Inputs
from cosim.scenario.markets import as_blocks
from cosim.scenario.rates import adjustment_of, billing_of, largest_flow_mw, rate_scale
from cosim.tariffs.billing import Bill
from cosim.tariffs.meter import Meter
from cosim.tariffs.quoting import RateChange, export_curve, import_curve
from cosim.tariffs.timeline import BillingMonth
from cosim.tariffs.warnings import billing_warnings

_MAX_IMPORT = "grid.max_import_mw"
_MAX_EXPORT = "grid.max_export_mw"


class GridAgent(Trader):
    """The seller and buyer of power. Subclass it and override `quote` to price in your own way.

    Parameters
    ----------
    model
        The model that it trades in.
    inputs
        The run's rows and signals. A subclass passes them on unread.

    Attributes
    ----------
    billing
        Its tariff on the run's rows; None if it has prices instead.

    Examples
    --------
    A grid that adds 7 per MWh to every import. A scenario names it in ``grid.agent``:

    >>> class Surcharge(GridAgent):
    ...     def quote(self, interval):
    ...         quote = super().quote(interval)
    ...         return quote._replace(import_price=quote.import_price + 7)
    """

    def __init__(self, model: mesa.Model, inputs: Inputs) -> None:
        super().__init__(model, inputs)
        self._import_blocks = as_blocks(inputs.scenario.grid.import_blocks)
        self._export_blocks = as_blocks(inputs.scenario.grid.export_blocks)

        self._last_quote: GridQuote | None = None

        self.billing = billing_of(inputs) if inputs.tariff_file else None
        self._meter: Meter | None = None
        # The tariff's last quote, by its row, which saves working it out again to settle.
        self._unsettled_quotes: dict[int, GridQuote] = {}
        if self.billing:
            self._meter = Meter(self.billing)
            self._hours_left = by_row(self.billing.timeline.hours_left_in_step())
        self._may_export = self.billing is None or self.billing.tariff.export_rule != "none"
        self._paid_this_month = 0.0
        self.read_signals()

    @property
    def bills(self) -> list[Bill]:
        """The bills issued so far; none without a tariff."""
        return self.billing.bills if self.billing else []

    @property
    def billing_months(self) -> list[BillingMonth]:
        """The months that are billed, in order; none without a tariff."""
        return self.billing.timeline.months if self.billing else []

    @property
    def trades_stretches(self) -> bool:
        """Whether no flow can change a later quote, as one under tiers or netting does."""
        return self.billing is None or self.billing.tariff.has_set_rates

    def read_signals(self) -> None:
        """Take up the run's signals: at the start, and again when one is changed."""
        inputs = self._inputs
        # With a tariff, the two prices hold only what is added to its rates.
        self._import_price = self._signal(IMPORT_PRICE)
        self._export_price = self._signal(EXPORT_PRICE)
        self._max_import_mw = self._signal(_MAX_IMPORT)
        self._max_export_mw = self._signal(_MAX_EXPORT)
        self._terms_change = self._rows_that_change(
            [IMPORT_PRICE, EXPORT_PRICE, _MAX_IMPORT, _MAX_EXPORT]
        )
        if self.billing:
            self.billing.buy = adjustment_of(inputs, IMPORT_PRICE)
            self.billing.sell = adjustment_of(inputs, EXPORT_PRICE)
            self._buy_scale = by_row(self.billing.buy.scale)
            self._sell_scale = by_row(self.billing.sell.scale)
            self._largest_flow_mw = largest_flow_mw(inputs)
        self._hedge_payments = by_row(hedge_payments(inputs)) if inputs.scenario.grid.hedges else ()

    def quote(self, interval: Interval) -> GridQuote:
        """Return the terms on which the plant may import and export.

        Parameters
        ----------
        interval
            The row that is being traded.
        """
        if self._meter:
            quote = self._tariff_quote(self._meter, interval)
            self._unsettled_quotes = {interval.row: quote}
            if self._import_blocks or self._export_blocks:
                return quote._replace(
                    import_blocks=stacked_blocks(quote.import_blocks, self._import_blocks),
                    export_blocks=stacked_blocks(quote.export_blocks, self._export_blocks),
                )
            return quote

        row = interval.row
        if self._last_quote is None or self._terms_change[row]:
            self._last_quote = GridQuote(
                self._import_price[row],
                self._export_price[row],
                self._max_import_mw[row],
                self._max_export_mw[row],
                self._import_blocks,
                self._export_blocks,
            )
        return self._last_quote

    def settle(self, interval: Interval, quote: GridQuote, grid_mw: float) -> float:
        """Meter a flow, and return what the plant pays for it; negative when it is paid.

        Parameters
        ----------
        interval
            The row that is being traded.
        quote
            The terms that the grid quoted for it.
        grid_mw
            The plant's net import, in MW.
        """
        cost = hourly_grid_cost(quote, grid_mw) * interval.hours
        self.ledger[settlement.ELECTRICITY] += cost
        if self._meter and grid_mw:
            # What blocks or a subclass add to the tariff's price must reach the bill too.
            tariff_quote = self._unsettled_quotes.pop(interval.row, None)
            tariff_quote = tariff_quote or self._tariff_quote(self._meter, interval)
            extra_cost = cost - hourly_grid_cost(tariff_quote, grid_mw) * interval.hours
            self._paid_this_month += cost
            self._meter.record(interval.row, grid_mw, interval.hours, extra_cost)
        return cost

    def settle_hedges(self, interval: Interval) -> float:
        """Return what the plant receives under its hedges; negative when it pays.

        Parameters
        ----------
        interval
            The row that is being traded.
        """
        if not self._hedge_payments:
            return 0.0
        payment = self._hedge_payments[interval.row]
        self.ledger[settlement.HEDGES] -= payment
        return payment

    def quote_stretch(self, stretch: Stretch) -> GridQuote:
        """Return what `quote` would in each row, as one message.

        Parameters
        ----------
        stretch
            The rows that are being traded.
        """
        self._last_quote = None
        import_price = self._signal_in(stretch, IMPORT_PRICE)
        export_price = self._signal_in(stretch, EXPORT_PRICE)
        if billing := self.billing:
            rates = np.array(
                [(each.tiers[0].price, each.tiers[0].sell) for each in billing.tariff.energy]
            )
            buy, sell = rates[billing.timeline.energy_period[stretch.rows]].T
            import_price = buy * billing.buy.scale[stretch.rows] + import_price
            export_price = sell * billing.sell.scale[stretch.rows] + export_price
        return GridQuote(
            import_price=import_price,
            export_price=export_price,
            max_import_mw=self._signal_in(stretch, _MAX_IMPORT),
            max_export_mw=self._signal_in(stretch, _MAX_EXPORT) if self._may_export else 0.0,
            import_blocks=self._import_blocks,
            export_blocks=self._export_blocks,
        )

    def settle_stretch(self, stretch: Stretch, quote: GridQuote, grid_mw: ByRow) -> ByRow:
        """Do what `settle` would in each row, and return what the plant pays in each.

        Parameters
        ----------
        stretch, quote, grid_mw
            As for `settle`, by row.
        """
        cost = hourly_grid_costs(quote, grid_mw) * stretch.hours
        self.ledger[settlement.ELECTRICITY] += float(cost.sum())
        if self._meter:
            tariff_quote = quote._replace(import_blocks=(), export_blocks=())
            extra_cost = cost - hourly_grid_costs(tariff_quote, grid_mw) * stretch.hours
            self._paid_this_month += float(cost.sum())
            self._meter.record_stretch(stretch.rows, grid_mw, extra_cost)
        return cost

    def settle_stretch_hedges(self, stretch: Stretch) -> ByRow:
        """Return what the plant receives under its hedges in each row.

        Parameters
        ----------
        stretch
            The rows that are being traded.
        """
        if not self._hedge_payments:
            return 0.0
        payments = np.asarray(self._hedge_payments[stretch.rows])
        self.ledger[settlement.HEDGES] -= float(payments.sum())
        return payments

    def issue_bill(self, time_s: int) -> float:
        """Issue the month's bill, and return the part of it that the rows have not yet paid.

        Parameters
        ----------
        time_s
            The end of the month, in UTC seconds.
        """
        assert self.billing and self._meter
        bill = self._meter.close_month()
        due = bill.total - self._paid_this_month
        self._paid_this_month = 0.0
        self.ledger[settlement.ELECTRICITY] += due

        detail = f"total {bill.total:z,.2f}, of which {due:z,.2f} is due now"
        self._log(Event(time_s, 0.0, "bill", bill.month, detail))
        for warning in billing_warnings(self.billing):
            if warning not in self._warnings:
                self._warnings.append(warning)
        return due

    def forecast_for_plan(self, outlook: Outlook) -> GridForecast:
        """Return the terms that the plant may expect of the grid.

        Parameters
        ----------
        outlook
            The periods ahead, and what is known of them.
        """
        return GridForecast(
            import_price=outlook.signal(IMPORT_PRICE),
            export_price=outlook.signal(EXPORT_PRICE),
            max_import_mw=outlook.signal(_MAX_IMPORT),
            max_export_mw=np.where(self._may_export, outlook.signal(_MAX_EXPORT), 0.0),
            import_blocks=self._import_blocks,
            export_blocks=self._export_blocks,
            bill=self._bill_forecast(outlook),
        )

    def _tariff_quote(self, meter: Meter, interval: Interval) -> GridQuote:
        """Return the tariff's marginal prices in a row, without the scenario's blocks."""
        row = interval.row
        position = meter.position(row)
        hours = self._hours_left[row]
        max_import_mw = self._max_import_mw[row]
        max_export_mw = self._max_export_mw[row] if self._may_export else 0.0
        # Most rows have one price each way, and this is far quicker than a curve.
        if rates := position.level_rates(self._largest_flow_mw * hours):
            import_price = rates.buy * self._buy_scale[row] + self._import_price[row]
            export_price = rates.sell * self._sell_scale[row] + self._export_price[row]
            return GridQuote(import_price, export_price, max_import_mw, max_export_mw)

        buy = RateChange(self._buy_scale[row], self._import_price[row])
        sell = RateChange(self._sell_scale[row], self._export_price[row])
        imports = import_curve(position, buy, sell, hours, self._largest_flow_mw)
        exports = export_curve(position, buy, sell, hours, self._largest_flow_mw)
        return GridQuote(
            imports.price,
            exports.price,
            max_import_mw,
            max_export_mw,
            imports.blocks,
            exports.blocks,
        )

    def _bill_forecast(self, outlook: Outlook) -> BillForecast | None:
        if self.billing is None or self._meter is None:
            return None
        now_s = int(outlook.periods.starts_s[0])
        every_period = np.ones(len(outlook.periods))
        buy_scale = rate_scale(self._inputs, IMPORT_PRICE, outlook.effects.get(IMPORT_PRICE))
        sell_scale = rate_scale(self._inputs, EXPORT_PRICE, outlook.effects.get(EXPORT_PRICE))
        return BillForecast(
            tariff=self.billing.tariff,
            timeline=self.billing.timeline,
            so_far=self._meter.month_so_far(),
            open_window_mwh=self._meter.open_window_mwh(now_s),
            open_hour_net_mwh=self._meter.open_hour_net_mwh(now_s),
            buy_scale=buy_scale * every_period,
            sell_scale=sell_scale * every_period,
        )
