"""A checked network as bytes, from which a job has its roads at once. See docs/storage.md."""

import io
import json
from dataclasses import asdict

import numpy as np

from tisem.schemas.scenario.link_table import Links
from tisem.schemas.scenario.node_table import Nodes
from tisem.schemas.scenario.parts import Landmark
from tisem.schemas.scenario.roads import Roads
from tisem.schemas.scenario.turns import Turns

_ZIP = b"PK"


def pack_roads(roads: Roads) -> bytes:
    links, nodes, packed = roads.links, roads.nodes, io.BytesIO()
    words = {
        "link_ids": links.ids,
        "junctions": links.junctions,
        "texts": links.texts,
        "rare": links.rare,
        "node_ids": nodes.ids,
        "marked": list(map(asdict, nodes.marked)),
        "landmarks": list(map(vars, roads.landmarks)),
        "attribution": roads.attribution,
        "window_h": roads.window_h,
    }
    np.savez_compressed(
        packed,
        words=np.frombuffer(json.dumps(words, separators=(",", ":")).encode(), np.uint8),
        links=np.ascontiguousarray(links.rows.T),  # A column packs better than a row.
        points=links.points,
        nodes=nodes.rows,
        banned_turns=roads.banned_turns.rows.astype(np.int32),
        round_trip_links=roads.round_trip_links,
    )
    return packed.getvalue()


def unpack_roads(packed: bytes) -> Roads:
    """Format 2 has the JSON of a checked document."""
    if not packed.startswith(_ZIP):
        return Roads().changed_by(json.loads(packed))
    with np.load(io.BytesIO(packed)) as arrays:
        words = json.loads(arrays["words"].tobytes())
        links = Links(
            words["link_ids"],
            arrays["links"].T,
            words["junctions"],
            words["texts"],
            arrays["points"],
            words["rare"],
        )
        return Roads(
            links,
            Turns(links, arrays["banned_turns"].astype(int)),
            Nodes(words["node_ids"], arrays["nodes"]).with_nodes(words["marked"]),
            [Landmark(**each) for each in words["landmarks"]],
            words["attribution"],
            words["window_h"],
            arrays["round_trip_links"],
        )
