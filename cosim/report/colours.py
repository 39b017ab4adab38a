"""One colour for each resource, after the palettes of Okabe and Ito and of Tol, for colour-blind readers."""

RENEWABLES, CURTAILED, THERMAL = "#F0B429", "#FBE3A0", "#D55E00"
WATER, HYDROGEN, BATTERY = "#3B8FD1", "#00795A", "#8A9199"
IMPORT, NET_ZERO, EXPORT = "#44337A", "#D9DDE1", "#DD93BC"
INK, MUTED, RULE, MISSING, SHOCK = "#1D2630", "#66707A", "#E4E7EA", "#A31F34", "#74869B"

OF_MODE = {"import": IMPORT, "net_zero": NET_ZERO, "export": EXPORT}
OF_ACCOUNT = {
    "water_revenue": WATER,
    "hydrogen_revenue": HYDROGEN,
    "electricity_cost": IMPORT,
    "fuel_cost": THERMAL,
    "penalties": MISSING,
    "other_costs": BATTERY,
}
