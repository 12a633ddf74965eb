"""The shape of a scenario. What it must mean is checked in `checks`."""

import re
from itertools import pairwise, permutations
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
from tisem.schemas.scenario.parts import LandmarkKind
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


def _hours(meaning: str, least_h: float = 0) -> Number:
    return Number(least_h, limits.DELAY_H, **described(meaning))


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
    hire_cost = Number(0, limits.MONEY, **described("Flat. Default 1, or 0 with a rate."))
    hire_cost_per_h = Number(0, limits.MONEY, **described("Of its shift."))
    min_hire_h = _hours("The least that is billed.")
    hire_cost_per_km = Number(0, limits.MONEY, **described("Full and empty."))
    wheelchair_places = Number(0, limits.PASSENGERS, whole=True, **described("Beside its seats."))
    depot = Text(**described("The node or place where it starts, and drives back to."))
    ready_h = _hours("It sets off no sooner. Default 0.")
    shift_h = _hours("The most from setting off until it is home.", 0.001)
    max_driving_h = _hours("The most between two breaks.", 0.001)
    break_h = _hours("How long a break is.", 0.001)

    def check(self, data: dict[str, Any]) -> None:
        for given, needed in permutations(("max_driving_h", "break_h")):
            if given in data and needed not in data:
                raise ValidationError(f"Give {needed} as well.", given)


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
    no_stopping = Flag(**described("No place joins it, as on a motorway or in a tunnel."))


class LandmarkSchema(InputSchema):
    """Something to find one's way by. No place joins a road that is across a river or water."""

    kind = one_of(LandmarkKind, "What it is.", required=True)
    name = Text(may_be_empty=True)
    lines = Items(
        Items(Position(), limits.POINTS_PER_LANDMARK),
        limits.POINTS_PER_LANDMARK,
        required=True,
        **described("Lists of `[lon, lat]`: one point, a line, or the edges of a piece of water."),
    )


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
    alighting_bays = Number(
        1, limits.BAYS, whole=True, **described("Vehicles that can set down at one time.")
    )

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
    people = Range(0, limits.PEOPLE, counts=True, required=True)
    probability = Number(0, 1, required=True)


class NormalSchema(InputSchema):
    mean = Number(0, limits.PEOPLE / 2, counts=True, required=True)
    sd = Number(0, limits.PEOPLE / 10, counts=True, required=True)


class TriangularSchema(InputSchema):
    low = Number(0, limits.PEOPLE, counts=True, required=True)
    mode = Number(0, limits.PEOPLE, counts=True, required=True)
    high = Number(0, limits.PEOPLE, counts=True, required=True)

    def check(self, data: dict[str, Any]) -> None:
        if not data["low"] <= data["mode"] <= data["high"]:
            raise ValidationError("Expected low ≤ mode ≤ high.")


class CrowdEstimateSchema(InputSchema):
    """Exactly one of `history`, `normal` and `triangular`, to be cut into `levels` levels."""

    history = Items(Number(0, limits.PEOPLE, counts=True), limits.HISTORY_COUNTS)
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
    ready_h = _hours("It starts to reach the kerb, and to board, then. Default 0.")
    arrivals = Items(
        Items(Number(0, limits.DELAY_H), 2, least=2),
        limits.POINTS_PER_CURVE,
        **described("In place of `ready_h` and `egress_h`: `[hours, share at the kerb]`, up to 1."),
    )
    leave_by_h = _hours("A promise: all have left by then.")
    arrive_by_h = _hours("A promise: all have arrived by then.")
    max_wait_h = _hours("A promise: nobody waits longer at the kerb.", 0.001)
    max_headway_h = _hours("A promise: the head of the queue leaves within this time.", 0.001)
    wheelchair = Flag(**described("These people take wheelchair places, and no seats."))
    vehicle_types = Items(Text(), limits.VEHICLE_TYPES, **described("The only ones that carry it."))
    boarding_h = Range(0, limits.DELAY_H, **described("In place of the vehicle's."))
    alighting_h = Range(0, limits.DELAY_H, **described("In place of the vehicle's."))


class RoadChangeSchema(InputSchema):
    """Some links are slowed, or closed, for a time."""

    links = Items(Text(), limits.LINKS, **described("With none, every link."))
    from_h = _hours("Default 0.")
    until_h = _hours("Default: to the end.")
    speed_factor = Number(limits.LEAST_SPEED_FACTOR, 1, **described("Of the usual speed."))
    closed = Flag()

    def check(self, data: dict[str, Any]) -> None:
        if bool(data.get("closed")) == ("speed_factor" in data):
            raise ValidationError("Give either speed_factor or closed: true.")
        if data.get("until_h", limits.DELAY_H + 1) <= data.get("from_h", 0):
            raise ValidationError("Must be later than from_h.", "until_h")


def road_changes_field() -> Items:
    return Items(
        fields.Nested(RoadChangeSchema),
        limits.ROAD_CHANGES,
        least=0,
        **described("For shuttles: roads that are slow or closed for a time."),
    )


class LineSchema(InputSchema):
    """A trip on a line calls at some of its stops, in order, and may carry several crowds."""

    id = Text(required=True)
    name = Text(may_be_empty=True)
    stops = Items(Text(), limits.STOPS_PER_LINE, required=True, **described("Nodes or places."))

    def check(self, data: dict[str, Any]) -> None:
        if len(data["stops"]) < 2 or any(a == b for a, b in pairwise(data["stops"])):
            raise ValidationError("Give two stops or more, and none twice in a row.", "stops")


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
    keep_to_line = Flag(**described("Each vehicle stays on one line, or between the same places."))
    max_stops = Number(
        2,
        limits.CALLS_OFF_A_LINE,
        whole=True,
        **described("Trips off any line may make so many calls, and mix crowds."),
    )


class AgencySchema(InputSchema):
    """Who runs the shuttles, as a GTFS feed names them."""

    name = Text(required=True)
    url = Text(required=True)
    phone = Text()

    def check(self, data: dict[str, Any]) -> None:
        if not re.fullmatch(r"https?://\S+", data["url"]):
            raise ValidationError("Expected an address that starts with https://.", "url")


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
    landmarks = Items(fields.Nested(LandmarkSchema), limits.LANDMARKS, least=0)
    destinations = Items(fields.Nested(DestinationSchema), limits.DESTINATIONS, required=True)
    emission_cap_g = Range(0, limits.EMISSION_CAP_G, **described("Grams of CO, at each level."))
    window_h = Number(0.001, limits.DELAY_H, **described("What capacities are for. Default 1."))
    options = fields.Nested(SolveOptionsSchema)
    attribution = Text(**described("Whose data the roads are. Every map of them shows it."))
    agency = fields.Nested(AgencySchema)
    road_changes = road_changes_field()
    lines = Items(fields.Nested(LineSchema), limits.LINES, least=0)


class WithLinksSchema(ScenarioSchema):
    """For a scenario that names no network."""

    links = Items(fields.Nested(LinkSchema), limits.LINKS, required=True)
