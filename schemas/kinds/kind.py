"""What the rest of the program needs to know of a kind of job."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from tisem.schemas.documents.fields import InputSchema
from tisem.schemas.scenario.records import Scenario
from tisem.schemas.scenario.schema import ScenarioSchema

Document = Mapping[str, Any]


class Request(Protocol):
    """A checked request of any kind."""

    @property
    def scenario(self) -> Scenario: ...


@dataclass(frozen=True)
class EarlierJob:
    """A field that names a finished job, which a server replaces with parts of that job."""

    kind: str
    replaces: tuple[str, ...]  # the fields that may not be given as well
    # From that job's input and result, and the new request. Raises InvalidInputError.
    parts: Callable[[Document, Document, Document], dict[str, Any]]

    @property
    def field(self) -> str:
        return f"{self.kind}_job"


@dataclass(frozen=True)
class Batch:
    """How a request that stands for many jobs, its *points*, is taken apart and put together."""

    # From the checked request: each point's kind and time limit in seconds.
    points: Callable[[Any], list[tuple[str, float]]]
    # From the checked request: the little that `result` needs of it, as JSON data.
    outline: Callable[[Any], Any]
    # From the batch's document and a point's index: that point's document.
    point_document: Callable[[Document, int], Document]
    # From the name, the outline, and each point's `job`, `status` and figures.
    result: Callable[[str | None, Any, list[Document]], Any]


@dataclass(frozen=True, kw_only=True)
class Kind:
    """One row of the table of kinds. docs/adding-a-kind.md goes through each column."""

    name: str
    route: str
    command: str
    summary: str
    schema: type[InputSchema]
    load: Callable[[Any], Request]  # raises InvalidInputError with every fault
    result: type
    example: Callable[[Document], Document]  # a request, from the example scenario
    flags: tuple[str, ...] = ()  # of its command, from `tisem.cli.flags`
    exports: tuple[str, ...] = ("html", "csv", "xlsx")  # the formats that its report can make
    earlier_jobs: tuple[EarlierJob, ...] = ()
    is_urgent: Callable[[Any], bool] = lambda _request: False
    figures: Callable[[Any], Document] | None = None  # what a batch shows of a result
    batch: Batch | None = None

    @property
    def takes_bare_scenario(self) -> bool:
        return self.schema is ScenarioSchema
