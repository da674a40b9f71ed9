"""The units that cells are written in, and the factors between those of one dimension."""

from typing import NamedTuple

from kdeviz.quantities import DAY, HOUR, MINUTE, YEAR


class Unit(NamedTuple):
    dimension: str
    size: float  # in the dimension's base unit


PREFIXES = {"n": 1e-9, "µ": 1e-6, "μ": 1e-6, "u": 1e-6, "m": 1e-3, "c": 1e-2, "d": 0.1, "h": 1e2, "k": 1e3}
PREFIXES |= {"K": 1e3, "M": 1e6, "G": 1e9, "T": 1e12, "Ki": 2**10, "Mi": 2**20, "Gi": 2**30, "Ti": 2**40}
# Each base unit, with the prefixes that it is met with.
METRIC = {
    "s": "n µ μ u m",
    "m": "n µ μ u m c k",
    "g": "n µ μ u m k",
    "l": "µ μ u m c d h",
    "B": "k K M G T Ki Mi Gi Ti",
    "bit": "k K M G",
    "bps": "k K M G",
    "Hz": "k M G",
    "W": "m k M G",
    "Wh": "k M G T",
    "V": "µ μ u m k",
    "A": "n µ μ u m",
    "Pa": "h k M G",
    "J": "m k M",
    "N": "m k",
    "eV": "k M G T",
    "Ω": "m k M",
    "mol": "n µ μ u m",
}
# Other names, by the base unit that they are a multiple of.
MULTIPLES: dict[str, dict[str, float]] = {
    "s": {"msec": 1e-3, "sec secs second seconds": 1, "min mins minute minutes": MINUTE, "h hr hrs hour hours": HOUR}
    | {"d day days": DAY, "wk week weeks": 7 * DAY, "month months": YEAR / 12, "yr yrs year years": YEAR}
    | {"мс": 1e-3, "sek с сек 秒 초": 1, "мин 分钟 분": MINUTE, "std ч 時間 小时 시간": HOUR},
    "m": {"in inch inches": 0.0254, "ft feet": 0.3048, "yd": 0.9144, "mi mile miles": 1609.344}
    | {"мм": 1e-3, "см センチ 厘米": 1e-2, "м 米": 1, "км 公里": 1e3},
    "g": {"oz": 28.349523125, "lb lbs": 453.59237, "мг": 1e-3, "г 克": 1, "kgs кг 公斤 千克": 1e3, "t": 1e6},
    "l": {"L": 1, "mL": 1e-3, "µL μL uL": 1e-6, "dL": 0.1},
    "B": {"byte bytes": 1},
    "Pa": {"bar": 1e5, "mbar": 100, "psi": 6894.757293168, "mmHg": 133.322387415},
    "J": {"cal": 4.184, "kcal": 4184},
    "m/h": {"kph": 1e3, "mph": 1609.344, "kn kt knots": 1852},
    "°C": {"°C ℃ ºC": 1},
    "°F": {"°F ℉ ºF": 1},
    "°": {"° deg": 1},
    "m²": {"m² m2": 1, "cm² cm2": 1e-4, "km² km2": 1e6, "ha": 1e4, "ft² sqft": 0.09290304},
    "ppm": {"ppm": 1, "ppb": 1e-3},
    **{name: {name: 1} for name in ("dB", "dBm", "rpm", "bpm", "fps", "px", "hp", "‰")},
    # East Asian text has no space that would show these to be words after a number.
    **{name: {name: 1} for name in ("キロ", *"歳岁세人명個个개件回点分")},
}
UNITS = {
    **{base: Unit(base, 1) for base in METRIC},
    **{start + base: Unit(base, PREFIXES[start]) for base, starts in METRIC.items() for start in starts.split()},
    **{
        name: Unit(base, size) for base, of in MULTIPLES.items() for names, size in of.items() for name in names.split()
    },
}
# KG and Kg can only be kg, where MW and mW differ.
_IN_ANY_CASE = {
    name.lower(): unit
    for name, unit in UNITS.items()
    if len(name) > 1 and len({other for like, other in UNITS.items() if like.lower() == name.lower()}) == 1
}


def unit_of(name: str) -> Unit | None:
    """A rate such as mg/L converts by its numerator alone."""
    above, slash, below = name.removesuffix(".").partition("/")
    unit = UNITS.get(above) or _IN_ANY_CASE.get(above.lower())
    if not slash:
        return unit
    if not (above.isalpha() and below[:1].isalpha()):
        return None
    return Unit(f"{unit.dimension}/{below.lower()}", unit.size) if unit else Unit(name, 1)


def units_of(names: list[str]) -> dict[str, Unit | None]:
    """The units of one column. Beside hours or seconds, m is minutes, and so is 分."""
    units = {name: unit_of(name) for name in names}
    if any(unit and unit.dimension == "s" for unit in units.values()):
        units |= {name: UNITS["min"] for name in ("m", "分") if name in units}
    return units
