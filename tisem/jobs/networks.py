"""Stored networks. Each is kept once, under a digest, for as long as a name or a job uses it."""

import hashlib
import json
import time
from functools import lru_cache
from typing import Any, NamedTuple

from redis import Redis

from tisem.jobs.records import FORMAT, decoded, moment, pack, to_json, unpack
from tisem.jobs.scripts import Scripts
from tisem.schemas import limits
from tisem.schemas.scenario.networks import Network, check_network
from tisem.schemas.scenario.packed_roads import pack_roads, unpack_roads
from tisem.schemas.scenario.roads import Roads

_KEPT_IN_MEMORY = 3
_FIRST_PACKED = 3  # format. Before it, what was checked is compressed JSON.


class NoSuchNetworkError(LookupError):
    """It was never stored, has been deleted, or is someone else's."""


class TooManyNetworksError(Exception):
    """The owner has as many networks as one may."""


class Prepared(NamedTuple):
    """A network as it is stored."""

    digest: str
    nodes: int
    links: int
    document: bytes
    checked: bytes


def prepared(document: Any) -> Prepared:
    """Raises InvalidInputError."""
    roads, document_json = Roads().changed_by(check_network(document)), to_json(document)
    digest = hashlib.sha256(b"%d %s" % (FORMAT, document_json)).hexdigest()
    return Prepared(
        digest, len(roads.nodes), len(roads.links), pack(document_json), pack_roads(roads)
    )


class Networks:
    def __init__(self, redis: Redis) -> None:
        self._redis, self._scripts = redis, Scripts(redis)
        self.roads = lru_cache(_KEPT_IN_MEMORY)(self._roads)

    def put(self, owner: str, name: str, network: Prepared) -> tuple[Network, bool]:
        """The network, and whether its name is new."""
        digest, stored_at = network.digest, moment(time.time_ns() // 1_000_000)
        sizes = {"nodes": network.nodes, "links": network.links}
        summary = to_json({"digest": digest, "stored_at": stored_at, **sizes})
        is_new = not self._redis.hexists(_names_key(owner), name)
        verdict = self._scripts.run_replicated(
            "put_network",
            *(owner, name, digest, summary, limits.NETWORKS_PER_KEY),
            *(FORMAT, network.document, network.checked),
        )
        if verdict == b"full":
            raise TooManyNetworksError
        return _view(name, summary), is_new

    def delete(self, owner: str, name: str) -> None:
        self.digest(owner, name)
        self._scripts.run_replicated("delete_network", owner, name)

    def all(self, owner: str) -> list[Network]:
        by_name: Any = self._redis.hgetall(_names_key(owner))
        return [_view(name.decode(), summary) for name, summary in sorted(by_name.items())]

    def digest(self, owner: str, name: str) -> str:
        summary: Any = self._redis.hget(_names_key(owner), name)
        if summary is None:
            raise NoSuchNetworkError(name)
        return json.loads(summary)["digest"]

    def document(self, owner: str, digest: str) -> bytes:
        """The JSON that was sent, compressed with zlib."""
        return self._read(owner, digest, "document")

    def checked(self, owner: str, digest: str) -> bytes:
        """What `unpack_roads` takes."""
        return self._read(owner, digest, "checked")

    def _roads(self, owner: str, digest: str) -> Roads:
        return unpack_roads(self.checked(owner, digest))

    def _read(self, owner: str, digest: str, field: str) -> bytes:
        found: Any = self._redis.hmget(f"tisem:network:{owner}:{digest}", ["format", field])
        if not decoded(["format"], found[:1]):
            raise NoSuchNetworkError(digest)
        return (
            unpack(found[1]) if field == "checked" and int(found[0]) < _FIRST_PACKED else found[1]
        )


def _names_key(owner: str) -> str:
    return f"tisem:networks:{owner}"


def _view(name: str, summary_json: bytes) -> Network:
    summary = json.loads(summary_json)
    return Network(name, summary["nodes"], summary["links"], summary["stored_at"])
