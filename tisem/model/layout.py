"""How a scenario's parts are numbered in arrays.

A *choice* is one vehicle type on one path. Choices are numbered path by path, and paths destination
by destination, so that a destination's choices are one slice.

A *row* is a limit that destinations share: the fleets first, then profit, emission, the
shelters and the links.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from tisem.core.arrays import Floats, Ints
from tisem.schemas.scenario.records import LimitName, Path, Scenario


def _roads(path: Path, scenario: Scenario) -> Sequence[str]:
    """A copy takes its original's room. But a path has each row once, so one on both keeps both."""
    if not scenario.links.copies:
        return path.links
    roads = list(map(scenario.links.road_id, path.links))
    return roads if len(set(roads)) == len(roads) else path.links


class Layout:
    def __init__(self, scenario: Scenario) -> None:
        self.destinations = scenario.destinations
        self.types = scenario.vehicle_types
        self.paths = [path for destination in self.destinations for path in destination.paths]
        driven = [_roads(path, scenario) for path in self.paths]
        self.links = scenario.links.named(link_id for roads in driven for link_id in roads)

        link_number = {link.id: number for number, link in enumerate(self.links)}
        # A *step* is one link of one path.
        self.step_link = np.array([link_number[m] for roads in driven for m in roads])
        self.first_step = np.cumsum([0] + [len(path.links) for path in self.paths])
        self.step_path = np.repeat(np.arange(len(self.paths)), np.diff(self.first_step))
        self.first_path = np.cumsum([0] + [len(each.paths) for each in self.destinations])

        type_count = len(self.types)
        self.choice_count = len(self.paths) * type_count
        self.first_choice = self.first_path * type_count
        self.path_of, self.type_of = np.divmod(np.arange(self.choice_count), type_count)
        self.destination_of = np.repeat(
            np.arange(len(self.destinations)), np.diff(self.first_choice)
        )

        self.profit_row, self.emission_row = type_count, type_count + 1
        self.first_shelter_row = type_count + 2
        ends = [self.links[link_number[roads[-1]]].to_node for roads in driven]
        only_goals = (
            d.to_nodes[0] if len(d.to_nodes) == 1 else None
            for d in self.destinations
            for _ in d.paths
        )
        ends = [end or goal for end, goal in zip(ends, only_goals, strict=True)]
        reached = set(ends)
        self.shelters = [
            n for n in scenario.nodes.marked if n.shelter_capacity is not None and n.id in reached
        ]
        shelter_number: dict[str | None, int] = {node.id: n for n, node in enumerate(self.shelters)}
        # By choice, and -1 where the path ends at no shelter.
        self.shelter_of = np.array([shelter_number.get(end, -1) for end in ends])[self.path_of]
        self.first_link_row = self.first_shelter_row + len(self.shelters)
        self.row_count = self.first_link_row + len(self.links)

    def choices(self, destination: int) -> slice:
        return slice(int(self.first_choice[destination]), int(self.first_choice[destination + 1]))

    def alternatives(self, choice: int) -> range:
        """The choices of the same vehicle type to the same destination, this one included."""
        own = self.choices(self.destination_of[choice])
        return range(own.start + int(self.type_of[choice]), own.stop, len(self.types))

    def links_of(self, path: int) -> Ints:
        return self.step_link[self.first_step[path] : self.first_step[path + 1]]

    def choices_on(self, link: int) -> Ints:
        type_count = len(self.types)
        return (self.paths_on[link][:, None] * type_count + np.arange(type_count)).ravel()

    @cached_property
    def paths_on(self) -> list[Ints]:
        """For each link, the paths that use it, in order."""
        order = np.argsort(self.step_link, kind="stable")
        return np.split(self.step_path[order], np.cumsum(np.bincount(self.step_link))[:-1])

    def along_paths(self, per_link: Any) -> Floats:
        """Sum values given per link (on the first axis) over each path."""
        return np.add.reduceat(np.asarray(per_link, float)[self.step_link], self.first_step[:-1])

    def by_destination(self, per_choice: Floats) -> Floats:
        """Sum values given per choice (on the last axis) over each destination."""
        return np.add.reduceat(per_choice, self.first_choice[:-1], axis=-1)

    def ids(self, choice: int) -> tuple[str, str, str]:
        """The ids of a choice's destination, path and vehicle type."""
        return (
            self.destinations[self.destination_of[choice]].id,
            self.paths[self.path_of[choice]].id,
            self.types[self.type_of[choice]].id,
        )

    @cached_property
    def choice_by_ids(self) -> dict[tuple[str, str, str], int]:
        return {self.ids(choice): choice for choice in range(self.choice_count)}

    def rows(self, limit: LimitName) -> range:
        """The rows of one kind of limit. Demand and pre-allocation are not shared, so have none."""
        return {
            "fleet": range(self.profit_row),
            "profit": range(self.profit_row, self.emission_row),
            "emission": range(self.emission_row, self.first_shelter_row),
            "shelter": range(self.first_shelter_row, self.first_link_row),
            "link": range(self.first_link_row, self.row_count),
        }.get(limit, range(0))

    def name_of(self, row: int) -> tuple[LimitName, str | None]:
        """The kind of limit that a row is, and the id of its fleet, shelter or link."""
        if row < self.profit_row:
            return "fleet", self.types[row].id
        if row >= self.first_link_row:
            return "link", self.links[row - self.first_link_row].id
        if row >= self.first_shelter_row:
            return "shelter", self.shelters[row - self.first_shelter_row].id
        return ("profit" if row == self.profit_row else "emission"), None
