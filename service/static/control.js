// The controller's view of a timetable: each queue and each bus at the clock's time, and the news.
import { faultsOf, submit } from "./api.js";
import { minuteOf, timeOfDay } from "./clock.js";
import { button, element } from "./dom.js";
import { boundInput, field, markFaults } from "./inputs.js";
import { clockOf } from "./playback.js";
import { listed, pointer, setAt } from "./pointer.js";

const total = (counts) => Object.values(counts).reduce((sum, count) => sum + count, 0);

/** A result in format 2 lists no calls. */
const callsOf = ({ calls, destination, passengers, board_h, depart_h, arrive_h }) =>
  calls?.length ? calls : [
    { start_h: board_h, end_h: depart_h, on: { [destination]: passengers }, off: {} },
    { start_h: arrive_h, end_h: arrive_h, on: {}, off: { [destination]: passengers } },
  ];

function shareCome(crowd, timetable, hours) {
  const egress_h = Number([crowd.egress_h ?? 0].flat().at(timetable.end === "upper" ? -1 : 0));
  const ready_h = Number(crowd.ready_h ?? 0);
  const corrected = Object.entries(timetable.arrivals ?? {}).find(([id]) => id === String(crowd.id));
  const points = (corrected?.[1] ?? crowd.arrivals ?? [[ready_h, 0], [ready_h + egress_h, 1]]).map((point) => point.map(Number));
  const next = points.findIndex(([at_h]) => at_h > hours);
  if (next <= 0) return -next;
  const [[from_h, before], [until_h, after]] = points.slice(next - 1);
  return before + ((after - before) * (hours - from_h)) / (until_h - from_h);
}

export class ControlPanel {
  constructor(jobId, scenario, timetable) {
    this.scenario = scenario;
    this.timetable = timetable;
    /** @type {((hours: number) => unknown)[]} */
    this.watchers = [];
    this.typed = {};
    this.links = {};
    this.hours = 0;
    this.onTime = null; // set by the map, which then follows the clock
    this.request = { timetable_job: jobId };
    const named = [scenario.nodes, scenario.places, scenario.destinations].flatMap(listed);
    this.names = new Map(named.filter(({ name }) => name).map(({ id, name }) => [String(id), name]));
    this.trouble = element("p", { class: "fault", role: "alert" });
    this.streets = element("p", { role: "status" });
    const time = element("input", { "aria-label": "The time now", size: 5, onchange: ({ target }) => this.setTime(target.value) });
    this.watchers.push((hours) => (time.value = this.time(hours)));
    this.panel = element("details", { id: "control", open: timetable.now_h != null },
      element("summary", {}, "On the night: give news, and plan again"),
      element("label", {}, "The time now ", time),
      this.queues(),
      this.buses(),
      this.extras(),
      element("div", { class: "send" }, this.streets, this.trouble, button("Plan again", () => this.send(), "primary")),
    );
    this.clock = clockOf(timetable, (hours) => this.tick(hours));
    this.panel.addEventListener("toggle", () => this.tick(this.hours));
  }

  time = (hours) => timeOfDay(hours, this.timetable);
  name = (id) => String(this.names.get(id) ?? id);

  tick(hours) {
    this.hours = hours;
    this.onTime?.(hours);
    if (this.panel.open) this.watchers.forEach((watch) => watch(hours));
  }

  /** The first such time of day from the start on. */
  setTime(text) {
    const minute = minuteOf(text.replace(".", ":"), this.timetable);
    this.trouble.textContent = minute === undefined ? `Write the time as in ${this.time(this.hours)}.` : "";
    if (minute !== undefined) this.clock.set(minute);
  }

  /** Text that follows the clock. */
  watched(tag, words) {
    const made = element(tag);
    this.watchers.push((hours) => (made.textContent = words(hours)));
    return made;
  }

  queues() {
    const trips = this.timetable.vehicles.flatMap((vehicle) => vehicle.trips);
    const rows = this.scenario.destinations.map((crowd) => {
      const id = String(crowd.id);
      const loads = trips.flatMap((trip) => callsOf(trip).filter(({ on }) => Object.hasOwn(on, id)).map((call) => ({ trip, call, people: call.on[id] })));
      const sum = (is) => total(loads.filter(is).map(({ people }) => people));
      const everyone = sum(() => true);
      const waiting = (hours) => Math.max(0, Math.floor(everyone * shareCome(crowd, this.timetable, hours)) - sum(({ call }) => call.start_h < hours));
      const input = boundInput(this.request, pointer("remaining", id), "number", `Still to carry, ${crowd.name || id}`);
      this.watchers.push((hours) => (input.placeholder = String(sum(({ trip }) => trip.board_h >= hours))));
      return element("tr", {}, element("th", { scope: "row" }, String(crowd.name || id)), this.watched("td", (hours) => waiting(hours).toLocaleString()), element("td", {}, input));
    });
    return table("Queues", ["Crowd", "At the kerb", "Still to carry"], rows);
  }

  doing({ trips, home, end_h, out_h, delays }, hours) {
    if (out_h != null && hours >= out_h) return "out of service";
    const held = listed(delays).find(({ from_h, until_h }) => from_h <= hours && hours < until_h);
    if (held) return `held up until ${this.time(held.until_h)}`;
    const trip = trips.find((each) => callsOf(each).at(-1).end_h > hours);
    if (!trip) return home && hours < end_h ? "going back" : "finished";
    const calls = callsOf(trip);
    const call = calls.find((each) => each.end_h > hours);
    const place = this.name(call.node ?? (call === calls[0] ? "the venue" : trip.destination));
    if (hours < trip.board_h) return `empty, boards at ${place} at ${this.time(trip.board_h)}`;
    if (hours >= call.start_h) return `${total(call.on) ? "boarding" : "setting down"} at ${place}`;
    const aboard = total(calls.slice(0, calls.indexOf(call)).map(({ on, off }) => total(on) - total(off)));
    return `${aboard} aboard, at ${place} at ${this.time(call.start_h)}`;
  }

  buses() {
    const rows = this.timetable.vehicles.map((vehicle) => {
      const input = (member, kind, label) => vehicle.out_h == null && boundInput(this.request, pointer("vehicles", vehicle.id, member), kind, `${vehicle.id} ${label}`);
      const cells = [input("out", "flag", "is out"), input("delay_h", "minutes", "is late, minutes")].map((cell) => element("td", {}, cell));
      return element("tr", {}, element("th", { scope: "row" }, vehicle.id), this.watched("td", (hours) => this.doing(vehicle, hours)), cells);
    });
    return table("Buses", ["Bus", "Now", "Out", "Minutes late"], rows);
  }

  extras() {
    const added = this.scenario.vehicle_types.map(({ id }, index) => field(this.typed, pointer("added", index), "number", `More vehicles, ${id}`));
    return element("div", { class: "fields" }, added,
      field(this.typed, "/in_h", "minutes", "They can set off in, minutes", "0"),
      field(this.typed, "/closed", "list", "Close links", "ids, or click on the map"),
    );
  }

  /** A street that is clicked on the map is closed, or opened, with the rest of the news. */
  stage(name, ids, closed) {
    ids.forEach((id) => setAt(this.links, pointer(id), { closed, name }));
    const names = (is) => [...new Set(Object.values(this.links).filter((link) => link.closed === is).map((link) => link.name))].join(", ");
    this.streets.textContent = [names(true) && `To close: ${names(true)}.`, names(false) && `To open: ${names(false)}.`].join(" ");
  }

  async send() {
    const { added = {}, in_h = 0, closed = [] } = this.typed;
    const now_h = Math.floor(this.hours * 60 + 1e-6) / 60;
    const ready_h = typeof in_h === "number" ? now_h + in_h : in_h;
    const body = JSON.stringify({
      ...this.request,
      now_h,
      more_fleet: Object.entries(added).map(([index, count]) => ({ vehicle_type: this.scenario.vehicle_types[index].id, count, ready_h })),
      links: Object.fromEntries([
        ...Object.entries(this.links).map(([id, link]) => [id, { closed: link.closed }]),
        ...closed.filter(Boolean).map((id) => [id, { closed: true }]),
      ]),
    });
    const faults = await faultsOf("timetables", body);
    const inputs = markFaults(this.panel, faults);
    this.trouble.textContent = faults.filter((_, number) => !inputs[number]).map((fault) => fault.detail).join(" ");
    if (faults.length) return inputs.find(Boolean)?.focus();
    await submit("timetables", body);
  }
}

const table = (title, headings, rows) =>
  element("div", { class: "rows", tabindex: 0, role: "region", "aria-label": title },
    element("table", {}, element("thead", {}, element("tr", {}, headings.map((text) => element("th", { scope: "col" }, text)))), element("tbody", {}, rows)),
  );
