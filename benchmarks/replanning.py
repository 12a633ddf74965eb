"""One bus breaks down: how many cards change, against planning the rest with no care for them."""

from benchmarks.measuring import objective_minutes, run, saved
from benchmarks.shuttles.check_timetable import check
from benchmarks.shuttles.make_event import make_event
from benchmarks.shuttles.make_operation import make_operation
from benchmarks.timetables import checked_run
from tools.rig import TISEM


def _again(request, folder):
    ours = run(TISEM, "timetable", saved(request, folder / "again.json"), "--json")
    if faults := check(request, ours.output):
        raise AssertionError(faults)
    return ours, objective_minutes(ours.output)


def breakdowns(folder):
    """With a gap of 0, cards are kept only where that costs nothing."""
    for name, make, seeds in (("match", make_operation, 3), ("festival", make_event, 1)):
        for seed in range(1, seeds + 1):
            before = checked_run(request := make(name, seed), folder, 10)[0].output
            for now_h, bus in ((0.3, 2), (0.6, 25), (1, 40)):
                out = {before["vehicles"][bus]["id"]: {"out": True}}
                news = {**request, "previous": before, "now_h": now_h, "vehicles": out}
                ours, minutes = _again(news, folder)
                scenario = request["scenario"] | {"options": {"gap": 0}}
                _, afresh_min = _again(news | {"scenario": scenario, "time_limit_s": 12}, folder)
                cards = f"{len(ours.output['changed_vehicles'])} of {len(before['vehicles'])} cards"
                measured = (
                    f"{minutes:.1f} min against {afresh_min:.1f}; {cards}; {ours.seconds:.1f} s"
                )
                yield (
                    f"{name} {seed}, at {now_h} h / afresh",
                    measured,
                    f"{minutes / afresh_min:.3f}",
                )
