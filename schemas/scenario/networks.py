"""A network as it is stored: checked once, and then named by any number of scenarios."""

import re
from dataclasses import dataclass, field
from itertools import chain
from typing import Annotated, Any

from tisem.schemas.documents.faults import from_marshmallow, refuse_any
from tisem.schemas.documents.fields import load_partly
from tisem.schemas.scenario.checks import copy_faults, repeated_ids
from tisem.schemas.scenario.connectivity import DocumentConnectivity
from tisem.schemas.scenario.schema import WithLinksSchema

NAME_RULE = "A network's name has up to 100 letters, digits, spaces, dots, hyphens and underscores."


class GivenNetworkSchema(WithLinksSchema):
    """What `tisem import` prints."""

    class Meta:
        fields = ("links", "nodes", "banned_turns", "landmarks", "window_h", "attribution")


@dataclass(frozen=True)
class Network:
    """A stored network."""

    name: str
    nodes: int
    links: int
    stored_at: str
    notes: Annotated[list[str], "What was assumed or dropped, in the reply to a map file."] = field(
        default_factory=list
    )


@dataclass(frozen=True)
class NetworkList:
    """By name."""

    networks: list[Network]


def is_network_name(name: str) -> bool:
    return bool(re.fullmatch(r"\w[\w .-]{0,99}", name))


def check_network(document: Any) -> dict[str, Any]:
    """Its loaded fields. Raises InvalidInputError with every fault."""
    loaded, messages = load_partly(GivenNetworkSchema(), document)
    connectivity = DocumentConnectivity(loaded)
    refuse_any(
        chain(
            from_marshmallow(messages),
            repeated_ids(loaded, "links", "nodes"),
            connectivity.turn_faults(loaded),
            copy_faults(loaded, connectivity.ends),
        )
    )
    return loaded
