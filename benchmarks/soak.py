"""Small jobs of every kind, from three keys and with callbacks, through kills and failovers."""

import os
import random
import signal
from collections import Counter
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from statistics import median

import psutil

from tests.scenarios import level, two_roads
from tests.shuttles import shuttle
from tisem import Client
from tools.receiver import Receiver
from tools.redis_setups import WatchedPair
from tools.rig import Rig, until

KEYS = ("north", "south", "east")
# Jobs of each kind in a hundred. A sweep is three: itself, and its two points.
MIX = {"dispatch": 25, "evaluation": 37, "plan": 10, "sweep": 3}
MIX |= {"timetable": 14, "replanning": 3, "sizing": 2}


def carries_all_without(bus, timetable):
    trips = [(vehicle.id, trip) for vehicle in timetable.vehicles for trip in vehicle.trips]
    is_idle = all(trip.board_h < 0.5 for name, trip in trips if name == bus)
    return is_idle and sum(trip.passengers for _, trip in trips) == 1_000


def question(kind, people, plan_job, timetable_job):
    """A request for so many people, and a check of its result that can be done on paper."""
    buses, crowd = -(-people // 10), {"/destinations/0/demand/0/people": people}
    trips = shuttle({"/destinations/0/demand": [level(people)], "/vehicle_types/0/passengers": 10})
    bus = f"bus-{1 + people % 10}"
    names = [{"path": "/name", "values": ["a", "b"]}]
    return {
        "plan": (two_roads(**crowd), lambda r: r.total_time_h.high == 10 * buses),
        "dispatch": (
            {"plan_job": plan_job, "people": {"town": people}},
            lambda r: (r.people, r.stranded) == ({"town": people}, {"town": 0}),
        ),
        "evaluation": (
            {"plan_job": plan_job, "samples": people},
            lambda r: r.simulation.samples == people,
        ),
        "timetable": (trips, lambda r: sum(len(v.trips) for v in r.vehicles) == buses),
        "replanning": (
            {"timetable_job": timetable_job, "now_h": 0.5, "vehicles": {bus: {"out": True}}},
            lambda r: carries_all_without(bus, r),
        ),
        "sizing": (trips | {"within_h": 5}, lambda r: sum(r.committed.values()) == 1),
        "sweep": (
            {"scenario": two_roads(**crowd), "vary": names},
            lambda r: [point.total_time_h.high for point in r.points] == [10 * buses] * 2,
        ),
    }[kind]


class Faults:
    """A worker, the API or the primary is killed, or Sentinel is told to fail over."""

    def __init__(self, rig):
        self.pair, self.done = WatchedPair(rig, down_after_ms=10_000), Counter()
        self._rng, self._order = random.Random(1), []
        self._starters = {"API": rig.start_api, "worker": rig.start_worker}
        self.parts = {name: start() for name, start in self._starters.items()}
        self.spared_worker = rig.start_worker()

    def strike(self):
        self._order = self._order or self._rng.sample([*self.parts, "Redis", "failover"], 4)
        fault = self._order.pop()
        if fault in self.parts:
            os.killpg(self.parts[fault].pid, signal.SIGKILL), self.parts[fault].wait()
            self.parts[fault] = self._starters[fault]()
        else:
            until(self.pair.is_ready_to_fail_over)
            self._fail_over() if fault == "failover" else self._kill_primary()
        self.done[fault] += 1

    def _fail_over(self):
        before = self.pair.primary_port
        self.pair.fail_over()
        until(lambda: self.pair.primary_port != before)

    def _kill_primary(self):
        port = self.pair.primary_port
        self.pair.processes[port].kill(), self.pair.processes[port].wait()
        self.pair.start(port)


def memory_mb(process):
    """Of a worker and its solver hosts, which live on from job to job."""
    total = 0
    for each in (psutil.Process(process.pid), *psutil.Process(process.pid).children()):
        with suppress(psutil.Error):
            total += each.memory_info().rss
    return total / 2**20


def soak(folder, hundreds=100, calm_s=12):
    settings = {"lease_s": 4, "max_attempts": 10, "api_processes": 1, "log_level": "warning"}
    with Rig(folder, api_keys=",".join(KEYS), **settings) as rig, Receiver(rig) as receiver:
        faults, clients = Faults(rig), [Client(rig.url, key, retry_for_s=300) for key in KEYS]
        firsts = {"plan": two_roads(), "timetable": shuttle(level="low")}
        earlier = [[c.wait(c.submit(*first).id).id for first in firsts.items()] for c in clients]

        def answered(number, kind):
            client = clients[number % 3]
            request, is_right = question(kind, 1 + number % 50, *earlier[number % 3])
            kind = "timetable" if kind == "replanning" else kind
            job = client.submit(kind, request, callback_url=receiver.url)
            job = client.wait(job.id, 300)
            return job.id, job.finished_at, is_right(client.result(job))

        kinds, memory = list(Counter(MIX).elements()) * hundreds, []
        random.Random(1).shuffle(kinds)
        with ExitStack() as on_exit:
            pool = ThreadPoolExecutor(12)
            on_exit.callback(pool.shutdown, wait=False, cancel_futures=True)
            answers = [pool.submit(answered, *each) for each in enumerate(kinds)]
            while wait(answers, timeout=calm_s).not_done:
                for done in filter(Future.done, answers):
                    done.result()  # A lost job ends the run now, and not in half an hour.
                memory.append(memory_mb(faults.spared_worker))
                faults.strike()
        answers = [answer.result() for answer in answers]
        until(lambda: rig.metric("tisem_callbacks_owed") == 0)
        told = {(e["data"]["id"], e["timestamp"], True) for e in receiver.calls["/hooks"]}
        jobs = 100 * hundreds + len(firsts) * len(clients)
        counts = {
            "right answers / requests": (sum(right for *_, right in answers), len(kinds)),
            "verified callbacks / requests": (len(told & set(answers)), len(kinds)),
            "endings called back / requests": (len(told), len(kinds)),
            "jobs stored / submitted": (sum(len(list(c.jobs())) for c in clients), jobs),
            "endings counted / submitted": (int(rig.metric("tisem_jobs_ended")), jobs),
        }
        yield "faults", ", ".join(f"{n} {fault}" for fault, n in sorted(faults.done.items())), ""
        yield from ((name, f"{n:,}", f"{n / of:.2f}") for name, (n, of) in counts.items())
        quarter = max(1, len(memory) // 4)
        late, early = median(memory[-quarter:]), median(memory[:quarter])
        yield (
            "a worker's memory, late / early",
            f"{late:.0f} MB against {early:.0f}",
            f"{late / early:.2f}",
        )
        for part in (*faults.parts.values(), faults.spared_worker):
            part.terminate(), part.wait(60)
        until(lambda: not list(rig.scratch.glob("tisem-*")))
        if any(n != of for n, of in counts.values()):
            raise SystemExit("A job was lost, repeated or answered wrongly.")
