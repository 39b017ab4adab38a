"""The plant's units as they stand in one interval, and what they make."""

from math import inf
from typing import Generic, NamedTuple, TypeVar

import numpy as np

_T = TypeVar("_T")

# Flows closer than this are equal: far above rounding error, far below any meter.
FLOW_TOLERANCE = 1e-6


class PerUnit(NamedTuple, Generic[_T]):
    """One value for each unit, such as its set point or its ramp limit."""

    thermal: _T
    ro: _T
    electrolyzer: _T


class UnitKind(NamedTuple):
    """The names that a unit goes by.

    Attributes
    ----------
    key
        Its table under ``[plant]``, and the first word of its columns.
    label
        Its name in a list.
    title
        Its name in a sentence.
    """

    key: str
    label: str
    title: str

    @property
    def power_column(self) -> str:
        """The column that holds its set point, in MW."""
        return f"{self.key}_mw"

    @property
    def availability_key(self) -> str:
        """The signal that holds the share of it that can run."""
        return f"plant.{self.key}.availability"


UNITS = PerUnit(
    thermal=UnitKind(key="thermal", label="thermal", title="the thermal unit"),
    ro=UnitKind(key="ro", label="RO", title="RO"),
    electrolyzer=UnitKind(key="electrolyzer", label="electrolyzer", title="the electrolyzer"),
)


class Range(NamedTuple):
    """The values from `low` to `high`, in the unit that the range's name gives."""

    low: float
    high: float

    def nearest(self, value: float) -> float:
        """Return the value in this range that is nearest to another.

        Parameters
        ----------
        value
            Any value, in the range's unit.
        """
        low, high = self
        at_least_low = low if value < low else value
        return high if at_least_low > high else at_least_low

    def narrowed(self, low: float, high: float) -> "Range":
        """Return the part of this range between two values, or else its nearest end.

        Parameters
        ----------
        low, high
            The ends of the range that is wanted, in this range's unit.
        """
        return Range(self.nearest(low), self.nearest(high))


class FuelCost(NamedTuple):
    """The thermal unit's fuel cost: burning p MMBtu/h costs a·p² + b·p + c an hour.

    Parameters
    ----------
    a
        Money an hour per (MMBtu/h)².
    b
        Money per MMBtu.
    c
        Money an hour.
    """

    a: float = 0.0
    b: float = 0.0
    c: float = 0.0


class CostLine(NamedTuple):
    """A marginal cost per MWh that rises with output: ``at_zero + rise_per_mw * output_mw``."""

    at_zero: float
    rise_per_mw: float


class Thermal(NamedTuple):
    """Thermal desalination: it burns fuel, and makes water and power in a fixed ratio.

    Parameters
    ----------
    m3_per_mmbtu
        Water made, in m³ per million Btu of fuel.
    m3_per_mwh
        Water made, in m³ per MWh generated.
    max_m3_per_h
        Highest water output, in m³/h.
    fuel_cost
        The fuel cost curve.
    min_m3_per_h
        Lowest water output, in m³/h.
    running_cost_per_m3
        Chemicals, wear and the like, in money per m³ made.
    """

    m3_per_mmbtu: float
    m3_per_mwh: float
    max_m3_per_h: float
    fuel_cost: FuelCost
    min_m3_per_h: float = 0.0
    running_cost_per_m3: float = 0.0

    @property
    def min_mw(self) -> float:
        """The lowest power output, in MW."""
        return self.min_m3_per_h / self.m3_per_mwh

    @property
    def max_mw(self) -> float:
        """The highest power output, in MW."""
        return self.max_m3_per_h / self.m3_per_mwh

    @property
    def mmbtu_per_mwh(self) -> float:
        """Fuel burnt, in MMBtu per MWh generated."""
        return self.m3_per_mwh / self.m3_per_mmbtu

    @property
    def marginal_cost(self) -> CostLine:
        """What one more MWh costs in fuel and running, before its water is counted."""
        mmbtu_per_mwh = self.mmbtu_per_mwh
        return CostLine(
            at_zero=self.fuel_cost.b * mmbtu_per_mwh + self.running_cost_per_m3 * self.m3_per_mwh,
            rise_per_mw=2 * self.fuel_cost.a * mmbtu_per_mwh * mmbtu_per_mwh,
        )


class ReverseOsmosis(NamedTuple):
    """Reverse osmosis: it turns power into water.

    Parameters
    ----------
    m3_per_mwh
        Water made, in m³ per MWh used.
    max_m3_per_h
        Highest water output, in m³/h.
    min_m3_per_h
        Lowest water output, in m³/h.
    running_cost_per_m3
        Chemicals, wear and the like, in money per m³ made.
    """

    m3_per_mwh: float
    max_m3_per_h: float
    min_m3_per_h: float = 0.0
    running_cost_per_m3: float = 0.0

    @property
    def min_mw(self) -> float:
        """The lowest load, in MW."""
        return self.min_m3_per_h / self.m3_per_mwh

    @property
    def max_mw(self) -> float:
        """The highest load, in MW."""
        return self.max_m3_per_h / self.m3_per_mwh


class Segment(NamedTuple):
    """A change of the electrolyzer's yield at part load.

    Parameters
    ----------
    above_mw
        The load at which the segment begins, in MW.
    kg_per_mwh
        The hydrogen that each further MWh yields, in kg.
    """

    above_mw: float
    kg_per_mwh: float


class YieldPiece(NamedTuple):
    """One straight piece of the hydrogen curve."""

    from_mw: float
    to_mw: float
    kg_per_mwh: float


class Electrolyzer(NamedTuple):
    """The electrolyzer: it turns power and water into hydrogen.

    Parameters
    ----------
    kg_per_mwh
        Hydrogen made, in kg per MWh, up to the first segment.
    water_m3_per_kg
        The plant's own water that it uses, in m³ per kg.
    max_mw
        Highest load, in MW.
    min_mw
        Lowest load, in MW.
    running_cost_per_kg
        Stack wear and the like, in money per kg made.
    segments
        Lower yields at higher loads.

    Examples
    --------
    >>> stack = Electrolyzer(20, 0.01, max_mw=30, segments=(Segment(above_mw=10, kg_per_mwh=15),))
    >>> stack.hydrogen_kg_per_h(load_mw=12)
    230.0
    """

    kg_per_mwh: float
    water_m3_per_kg: float
    max_mw: float
    min_mw: float = 0.0
    running_cost_per_kg: float = 0.0
    segments: tuple[Segment, ...] = ()

    @property
    def yield_curve(self) -> list[YieldPiece]:
        """The straight pieces of the hydrogen curve, from no load upwards."""
        pieces = []
        from_mw = 0.0
        kg_per_mwh = self.kg_per_mwh
        for segment in self.segments:
            pieces.append(YieldPiece(from_mw, segment.above_mw, kg_per_mwh))
            from_mw = segment.above_mw
            kg_per_mwh = segment.kg_per_mwh
        pieces.append(YieldPiece(from_mw, inf, kg_per_mwh))
        return pieces

    def hydrogen_kg_per_h(self, load_mw: float) -> float:
        """Return the hydrogen made at a load, in kg/h.

        Parameters
        ----------
        load_mw
            The load, in MW; or an array of loads.
        """
        if not self.segments:
            return self.kg_per_mwh * load_mw
        made_kg_per_h = 0.0
        for piece in self.yield_curve:
            if isinstance(load_mw, np.ndarray):
                on_piece_mw = load_mw.clip(piece.from_mw, piece.to_mw) - piece.from_mw
                made_kg_per_h += piece.kg_per_mwh * on_piece_mw
            elif load_mw > piece.from_mw:
                made_kg_per_h += piece.kg_per_mwh * (min(load_mw, piece.to_mw) - piece.from_mw)
        return made_kg_per_h

    def load_mw(self, hydrogen_kg_per_h: float) -> float:
        """Return the load that makes a flow of hydrogen, in MW.

        Parameters
        ----------
        hydrogen_kg_per_h
            The hydrogen to make, in kg/h.
        """
        left_kg_per_h = hydrogen_kg_per_h
        from_mw = 0.0
        kg_per_mwh = self.kg_per_mwh
        for segment in self.segments:
            piece_kg_per_h = (segment.above_mw - from_mw) * kg_per_mwh
            if left_kg_per_h <= piece_kg_per_h:
                break
            left_kg_per_h -= piece_kg_per_h
            from_mw = segment.above_mw
            kg_per_mwh = segment.kg_per_mwh
        return from_mw + left_kg_per_h / kg_per_mwh


Unit = Thermal | ReverseOsmosis | Electrolyzer


class Plant(NamedTuple):
    """The three units. One that is left out has no capacity.

    Parameters
    ----------
    thermal
        The thermal desalination unit.
    ro
        The reverse osmosis unit.
    electrolyzer
        The electrolyzer.

    Examples
    --------
    >>> plant = Plant(ro=ReverseOsmosis(m3_per_mwh=250, max_m3_per_h=2000))
    >>> plant.ro.max_mw, plant.thermal.max_mw
    (8.0, 0.0)
    """

    thermal: Thermal = Thermal(1.0, 1.0, 0.0, FuelCost())
    ro: ReverseOsmosis = ReverseOsmosis(1.0, 0.0)
    electrolyzer: Electrolyzer = Electrolyzer(1.0, 0.0, 0.0)

    @property
    def units(self) -> PerUnit[Unit]:
        """The same three, for code that treats each alike."""
        return PerUnit(*self)
