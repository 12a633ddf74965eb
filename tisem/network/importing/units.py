"""Units, under the names that files give them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Units:
    factors: dict[str, float]  # to km, km/h or h, by the name that a flag takes
    aliases: dict[str, str]

    def named(self, text: str) -> str | None:
        text = text.strip().lower().rstrip(".")
        candidates = (text, self.aliases.get(text), self.aliases.get(text.removesuffix("s")))
        return next((name for name in candidates if name in self.factors), None)


def _units(**table: tuple[float, str]) -> Units:
    names = {name: name.replace("_", "/") for name in table}
    return Units(
        {names[name]: factor for name, (factor, _) in table.items()},
        {alias: names[name] for name, (_, others) in table.items() for alias in others.split(",")},
    )


LENGTH = _units(
    ft=(0.0003048, "foot,feet"),
    m=(0.001, "meter,metre"),
    km=(1, "km,kilometer,kilometre"),
    mi=(1.609344, "mile"),
)
SPEED = _units(
    km_h=(1, "kmh,kph,kmph,km/hr,kilometers per hour,kilometres per hour"),
    mph=(1.609344, "mi/h,mi/hr,mile/h,miles per hour"),
    m_s=(3.6, "mps"),
)
TIME = _units(s=(1 / 3600, "sec,second"), min=(1 / 60, "min,minute"), h=(1, "hr,hour"))
