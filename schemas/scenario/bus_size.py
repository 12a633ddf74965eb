"""How large a bus is taken to be, where a map or a feed has a limit."""

from typing import NamedTuple

_MOST_ON_TWO_AXLES_T = 19.5


class BusSize(NamedTuple):
    height_m: float = 3.4
    width_m: float = 2.55
    length_m: float = 12
    weight_t: float = 18

    @property
    def axle_load_t(self) -> float:
        return self.weight_t / (2 if self.weight_t <= _MOST_ON_TWO_AXLES_T else 3)


USUAL_BUS, LARGEST_BUS = BusSize(), BusSize(4.4, 2.6, 18.75, 32)
