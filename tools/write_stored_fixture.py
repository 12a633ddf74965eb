"""Print a small store as JSON. Run it once for each new format version, never for an old one."""

import base64
import json
import sys
import tempfile

from tests.scenarios import two_roads
from tests.shuttles import shuttle
from tools.receiver import SECRET
from tools.rig import Rig

# Never called: its job stays queued here, and the tests that open the store allow no callbacks.
CALLBACK_URL = "http://127.0.0.1/hook"


def dumped(rig):
    def text(raw):
        return base64.b64encode(raw).decode()

    readers = {
        b"hash": lambda key: {k.decode(): text(v) for k, v in rig.redis.hgetall(key).items()},
        b"zset": lambda key: {
            k.decode(): n for k, n in rig.redis.zrange(key, 0, -1, withscores=True)
        },
        b"string": lambda key: rig.redis.get(key).decode(),
    }
    kinds = {key: rig.redis.type(key) for key in sorted(rig.redis.keys("tisem:*"))}
    return {
        key.decode(): [kind.decode(), readers[kind](key)]
        for key, kind in kinds.items()
        if kind in readers
    }


def main():
    with tempfile.TemporaryDirectory() as folder, Rig(folder, retention_s=1e9) as rig:
        rig.configure(callback_urls=CALLBACK_URL, webhook_secret=SECRET)
        client = rig.start_all().client
        plan = {"plan_job": client.wait(client.submit("plan", two_roads(), "kept").id).id}
        client.evaluate({**plan, "samples": 10})
        client.dispatch({**plan, "people": {"town": 95}})
        client.sweep({**plan, "vary": [{"path": "/vehicle_types/0/available", "values": [7, 10]}]})
        night = client.wait(client.submit("timetable", shuttle()).id)
        client.plan_again(night.id, {"now_h": 0.2, "vehicles": {"bus-2": {"delay_h": 0.1}}})
        client.size(shuttle(within_h=3))
        bays = [{"path": "/nodes/0/bays", "values": [1, 2]}]
        client.sweep({**shuttle(), "timetable": {}, "vary": bays})
        client.store_network("roads", {"links": two_roads()["links"]})
        client.solve({**two_roads(), "links": None, "network": "roads"})
        rig.worker.terminate()
        rig.worker.wait()
        client.submit("plan", two_roads(), callback_url=CALLBACK_URL)
        json.dump(dumped(rig), sys.stdout, indent=1)


if __name__ == "__main__":
    main()
