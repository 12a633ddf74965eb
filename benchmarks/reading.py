"""Validation, and how the API bears up under the largest bodies."""

import json
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import patch

from benchmarks.make_scenario import make_scenario, street_grid
from benchmarks.measuring import compared, in_turns, seconds
from tisem.schemas.documents.decoding import decode_json
from tisem.schemas.scenario.loading import load_scenario
from tools.rig import Rig


def on_a_grid(side, **link_fields):
    """One crowd that crosses a grid of `side` × `side` junctions."""
    scenario, links = make_scenario("town", 1), list(street_grid(random.Random(1), side).values())
    ends = {"from_node": links[0]["from_node"], "to_node": links[-1]["to_node"]}
    return {
        "vehicle_types": scenario["vehicle_types"],
        "links": [link | link_fields for link in links],
        "destinations": [{"id": "all", "demand": scenario["destinations"][0]["demand"], **ends}],
    }


def validation(name, scenario):
    body = json.dumps(scenario).encode()

    def read():
        load_scenario(decode_json(body))

    def read_field_by_field():
        with patch("tisem.schemas.documents.fields._reader", lambda field: field.deserialize):
            read()

    per_mb = (each_s / len(body) * 1e6 for each_s in in_turns(3, read, read_field_by_field))
    return compared(f"a MB of {name} / Marshmallow's general path", *per_mb)


def ratios(folder):
    yield validation("region", make_scenario("region", 1))
    yield validation("a street grid", on_a_grid(101))
    body = json.dumps(on_a_grid(223, name="A street of the grid")).encode()
    with Rig(folder, api_processes=1) as rig, ThreadPoolExecutor(6) as pool:
        rig.start_redis(), rig.start_api()
        headers = {"Content-Type": "application/json", "Idempotency-Key": "1"}
        posts = [pool.submit(rig.post, "/v1/plans", data=body, headers=headers) for _ in range(6)]
        longest_s = 0
        while not all(post.done() for post in posts):
            longest_s = max(longest_s, seconds(lambda: rig.get("/readyz").raise_for_status()))
    statuses = Counter(post.result().status_code for post in posts)
    replies = ", ".join(f"{count} × {status}" for status, count in sorted(statuses.items()))
    case = f"slowest /readyz under six bodies of {len(body) / 1e6:.0f} MB / 1 s"
    yield case, f"{longest_s:.2f} s; {replies}", f"{longest_s:.2f}"
