"""The shape of a scenario. What it must mean is checked in `checks`."""

from typing import Any

from marshmallow import ValidationError, fields

from tisem.schemas import limits
from tisem.schemas.documents.fields import (
    ById,
    Flag,
    InputSchema,
    Items,
    Number,
    ObjectOr,
    Position,
    Range,
    Text,
    described,
    one_of,
)
from tisem.schemas.scenario import demand
from tisem.schemas.scenario.records import DemandLevels, EmissionCurve, Method, SolverName

DEFAULT_LEVEL_COUNT = 3


class EmissionCurveSchema(InputSchema):
    """Grams of CO per km at speed v: alpha + beta·v + gamma·v²."""

    alpha = Number(-limits.EMISSION_RATE_G, limits.EMISSION_RATE_G, required=True)
    beta = Number(-limits.EMISSION_RATE_G, limits.EMISSION_RATE_G, required=True)
    gamma = Number(-limits.EMISSION_RATE_G, limits.EMISSION_RATE_G, required=True)


class EmissionRate(ObjectOr):
    def convert(self, loaded: dict[str, Any]) -> EmissionCurve:
        return EmissionCurve(**loaded)


class VehicleTypeSchema(InputSchema):
    id = Text(required=True)
    available = Number(0, limits.VEHICLES, whole=True, required=True)
    passengers = Range(0.1, limits.PASSENGERS, required=True, **described("People in one vehicle."))
    pce = Number(0.01, limits.ROAD_SPACE, **described("Road space of one vehicle. Default 1."))
    extra_time_h = Range(0, limits.DELAY_H, **described("How much later an extra vehicle arrives."))
    extra_cost = Range(0, limits.MONEY, **described("Further cost of an extra vehicle."))
    cost_per_km = Range(0, limits.MONEY)
    min_profit = Range(-limits.MONEY, limits.MONEY, **described("Per trip. Negative is a subsidy."))
    idle_emission_g_per_h = Range(0, limits.EMISSION_RATE_G)
    emission_g_per_km = EmissionRate(EmissionCurveSchema, Range(0, limits.EMISSION_RATE_G))
    boarding_h = Range(0, limits.DELAY_H, **described("To fill it, with pulling in and out."))
    alighting_h = Range(0, limits.DELAY_H, **described("To empty it, with pulling in and out."))
    hire_cost = Number(0, limits.MONEY, **described("For the whole operation. Default 1."))


def speed_field(**kwargs: Any) -> Range:
    return Range(limits.LEAST_SPEED_KMH, limits.SPEED_KMH, **kwargs)


class LinkSchema(InputSchema):
    """A one-way stretch of road."""

    id = Text(required=True)
    length_km = Number(0, limits.LENGTH_KM, required=True)
    speed_kmh = speed_field(required=True)
    capacity = Number(0, limits.TRAFFIC, **described("Road space over `window_h` hours."))
    from_node = Text()
    to_node = Text()
    tolls = ById(Number(0, limits.MONEY), **described("By vehicle type."))
    background_traffic = Range(0, limits.TRAFFIC, **described("In the unit of `capacity`."))
    signal_delay_h = Range(0, limits.DELAY_H)
    toll_delay_h = Range(0, limits.DELAY_H)
    name = Text(may_be_empty=True, **described("The street's name."))
    geometry = Items(
        Position(),
        limits.POINTS_PER_LINK,
        least=0,
        **described("The `[lon, lat]` points between its two nodes."),
    )
    copy_of = Text(**described("Another link, whose other fields and live state this one takes."))


class NodeSchema(InputSchema):
    id = Text(required=True)
    lon = Number(-180, 180)
    lat = Number(-90, 90)
    x = Number(-1e12, 1e12)
    y = Number(-1e12, 1e12)
    through = Flag(**described("false: a path may only start or end here."))
    bays = Number(1, limits.BAYS, whole=True, **described("Vehicles that can board at one time."))
    shelter_capacity = Number(0, limits.PEOPLE, whole=True, **described("People that it takes in."))
    name = Text(may_be_empty=True)

    def check(self, data: dict[str, Any]) -> None:
        for first, second in (("lon", "lat"), ("x", "y")):
            if (first in data) != (second in data):
                raise ValidationError(f"Give both {first} and {second}, or neither.")


class PlaceSchema(NodeSchema):
    """A point that joins the nearest road. Its id may stand wherever a node's may."""

    class Meta:
        exclude = ("x", "y", "through")

    lon = Number(-180, 180, required=True)
    lat = Number(-90, 90, required=True)


class CrowdLevelSchema(InputSchema):
    level = Text(required=True)
    people = Range(0, limits.PEOPLE, required=True)
    probability = Number(0, 1, required=True)


class NormalSchema(InputSchema):
    mean = Number(0, limits.PEOPLE / 2, required=True)
    sd = Number(0, limits.PEOPLE / 10, required=True)


class TriangularSchema(InputSchema):
    low = Number(0, limits.PEOPLE, required=True)
    mode = Number(0, limits.PEOPLE, required=True)
    high = Number(0, limits.PEOPLE, required=True)

    def check(self, data: dict[str, Any]) -> None:
        if not data["low"] <= data["mode"] <= data["high"]:
            raise ValidationError("Expected low ≤ mode ≤ high.")


class CrowdEstimateSchema(InputSchema):
    """Exactly one of `history`, `normal` and `triangular`, to be cut into `levels` levels."""

    history = Items(Number(0, limits.PEOPLE), limits.HISTORY_COUNTS)
    normal = fields.Nested(NormalSchema)
    triangular = fields.Nested(TriangularSchema)
    levels = Number(1, limits.LEVELS, whole=True, load_default=DEFAULT_LEVEL_COUNT)

    def check(self, data: dict[str, Any]) -> None:
        if len(data.keys() - {"levels"}) != 1:
            raise ValidationError("Give exactly one of history, normal and triangular.")
        if "history" in data and len(data["history"]) < data["levels"]:
            raise ValidationError(f"{data['levels']} levels need as many counts.", "history")


class Demand(ObjectOr):
    def convert(self, loaded: dict[str, Any]) -> list[dict[str, Any]]:
        count = loaded["levels"]
        if "history" in loaded:
            levels = demand.from_history(loaded["history"], count)
        elif "normal" in loaded:
            levels = demand.from_normal(**loaded["normal"], level_count=count)
        else:
            levels = demand.from_triangular(**loaded["triangular"], level_count=count)
        return [vars(level) for level in levels]


class PathSchema(InputSchema):
    id = Text(required=True)
    links = Items(Text(), limits.LINKS_PER_PATH, required=True, **described("Link ids, in order."))
    preallocated = ById(
        Range(0, limits.VEHICLES, whole=True),
        **described("By vehicle type: how many may be committed. A type left out is unrestricted."),
    )
    return_h = Range(0, limits.DELAY_H, **described("Back to the path's start, empty."))


class DestinationSchema(InputSchema):
    """One crowd going one way. Without `paths`, they are found between its two nodes."""

    id = Text(required=True)
    name = Text(may_be_empty=True)
    demand = Demand(
        CrowdEstimateSchema, Items(fields.Nested(CrowdLevelSchema), limits.LEVELS), required=True
    )
    paths = Items(fields.Nested(PathSchema), limits.PATHS_PER_DESTINATION, least=0)
    from_node = Text()
    to_node = Text()
    to_nodes = Items(
        Text(),
        limits.PATHS_PER_DESTINATION,
        **described("In place of `to_node`: the crowd may be split among these."),
    )
    egress_h = Range(0, limits.DELAY_H, **described("It reaches the kerb evenly over this time."))
    fares = ById(Number(0, limits.MONEY), **described("Per passenger, by vehicle type."))


class SolveOptionsSchema(InputSchema):
    method = one_of(Method, "Default two_step.")
    demand_levels = one_of(DemandLevels, "Default joint.")
    fractional_preallocation = Flag(
        **described("Lets committed counts be fractional. Default false.")
    )
    solver = one_of(SolverName, "Default cbc.")
    gap = Number(0, 1, **described("Relative gap at which the search may stop. Default 0.01."))
    time_limit_s = Number(
        0.001, limits.TIME_LIMIT_S, **described("For the whole job. Default 300.")
    )
    paths_per_destination = Number(
        1, limits.FOUND_PATHS_PER_DESTINATION, whole=True, **described("Where found. Default 4.")
    )


class ScenarioSchema(InputSchema):
    """A crowd, a fleet, and `links` or a `network`. An interval is `[low, high]` or one number."""

    name = Text(may_be_empty=True)
    vehicle_types = Items(fields.Nested(VehicleTypeSchema), limits.VEHICLE_TYPES, required=True)
    network = Text(**described("A stored network. Links and nodes here replace those of their id."))
    links = Items(fields.Nested(LinkSchema), limits.LINKS, least=0)
    nodes = Items(fields.Nested(NodeSchema), limits.NODES, least=0)
    places = Items(fields.Nested(PlaceSchema), limits.PLACES, least=0)
    banned_turns = Items(
        Items(Text(), 2, least=2),
        limits.BANNED_TURNS,
        least=0,
        **described("Each is `[from link id, to link id]`. No found route makes one."),
    )
    destinations = Items(fields.Nested(DestinationSchema), limits.DESTINATIONS, required=True)
    emission_cap_g = Range(0, limits.EMISSION_CAP_G, **described("Grams of CO, at each level."))
    window_h = Number(0.001, limits.DELAY_H, **described("What capacities are for. Default 1."))
    options = fields.Nested(SolveOptionsSchema)
    attribution = Text(**described("Whose data the roads are. Every map of them shows it."))


class WithLinksSchema(ScenarioSchema):
    """For a scenario that names no network."""

    links = Items(fields.Nested(LinkSchema), limits.LINKS, required=True)
