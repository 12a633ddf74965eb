"""The crowds that a sizing provides for."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from tisem.core.deadline import Deadline
from tisem.schemas.kinds.common.results import EndName
from tisem.schemas.kinds.common.shuttles import largest_level
from tisem.schemas.kinds.sizing import SizingRequest
from tisem.shuttles.problem.ways import Ways
from tisem.shuttles.sizing.crowd_case import CrowdCase


class Levels:
    """Every destination is at the same level."""

    def __init__(self, request: SizingRequest, deadline: Deadline) -> None:
        self._request, scenario = request, request.scenario
        self.names = scenario.levels
        # [destination, level]
        chances = np.array(
            [[level.probability for level in d.demand] for d in scenario.destinations]
        )
        self._people = np.array(
            [[level.people.high for level in d.demand] for d in scenario.destinations]
        )
        expected = (chances * self._people).sum(axis=1)
        self.probabilities: list[float] = np.average(
            chances, axis=0, weights=expected if expected.any() else None
        ).tolist()
        self.largest = self.names.index(largest_level(scenario, "upper"))
        self._ways = cache(lambda end: Ways(request.task(self.names[self.largest], end), deadline))
        self.upper = self.cases("upper")

    def cases(self, end: EndName) -> list[CrowdCase]:
        request = self._request
        return [
            CrowdCase(request.task(name, end), self._ways(end), request.within_h)
            for name in self.names
        ]

    def mean_case(self) -> CrowdCase:
        like = self.upper[0]
        means = (math.ceil(people - 1e-9) for people in self._people @ self.probabilities)
        task = replace(like.asked_task, people=dict(zip(like.task.people, means, strict=True)))
        return CrowdCase(task, like.ways, self._request.within_h)

    def hardest(self) -> list[CrowdCase]:
        """Those whose crowds are not all matched by one other level's."""
        first_of = {tuple(case.task.people.values()): case for case in reversed(self.upper)}
        return [
            case
            for people, case in first_of.items()
            if not any(
                other != people and np.greater_equal(other, people).all() for other in first_of
            )
        ]
