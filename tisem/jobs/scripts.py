"""The Lua scripts that make each step in a job's life atomic."""

from pathlib import Path
from typing import Any

from redis import Redis

from tisem.jobs.records import BATCH_FIELD

_FOLDER = Path(__file__).with_name("lua")


class Scripts:
    def __init__(self, redis: Redis) -> None:
        common = f"local BATCH_FIELD = {BATCH_FIELD!r}\n" + (_FOLDER / "common.lua").read_text()
        self._scripts = {
            path.stem: redis.register_script(_header(path.stem) + common + path.read_text())
            for path in _FOLDER.glob("*.lua")
            if path.stem != "common"
        }

    def run(self, name: str, *arguments: str | bytes | float) -> Any:
        return self._scripts[name](args=arguments)


def _header(name: str) -> str:
    """A full Redis refuses new jobs, but still lets the accepted ones end and be removed."""
    return "#!lua\n" if name == "submit" else "#!lua flags=allow-oom\n"
