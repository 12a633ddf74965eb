// A timetable's clock, and each vehicle on the map where it is at that time.
import { timeOfDay } from "./clock.js";
import { button, element } from "./dom.js";

const PLAY_S = 30; // for the whole timetable
const STYLES = {
  full: { color: "#fff", fillColor: "#e69f00", radius: 7 },
  empty: { color: "#1b2530", fillColor: "#fff", radius: 5 },
  out: { color: "#fff", fillColor: "#b04a00", radius: 7 },
};

/** From a share of a line's length to the point there. */
function along(line) {
  const reached = [0];
  line.slice(1).forEach((point, n) => reached.push(reached[n] + L.latLng(point).distanceTo(line[n])));
  return (share) => {
    const metres = Math.min(Math.max(share, 0), 1) * reached.at(-1);
    const n = Math.max(1, reached.findIndex((each) => each >= metres));
    const part = (metres - reached[n - 1]) / (reached[n] - reached[n - 1] || 1);
    return line[n - 1].map((degrees, axis) => degrees + part * (line[n][axis] - degrees));
  };
}

/** A vehicle's drives in order. It stands at the start of each from `from_h`. */
const drivesOf = ({ trips, home, end_h }, lines) =>
  trips.flatMap(({ approach, destination, path, board_h, depart_h, arrive_h, at_venue_h }) => [
    approach && { at: lines.get(JSON.stringify(approach.links)), from_h: approach.leave_h, leave_h: approach.leave_h, arrive_h: at_venue_h ?? board_h, style: "empty" },
    { at: lines.get(JSON.stringify([destination, path])), from_h: board_h, leave_h: depart_h, arrive_h, style: "full" },
  ]).concat(home && { at: lines.get(JSON.stringify(home.links)), from_h: home.leave_h, leave_h: home.leave_h, arrive_h: end_h, style: "empty" }).filter((drive) => drive?.at);

/** Returns what moves them to a time. `features` are the result's GeoJSON features, each with its `line`. */
export function vehiclesOn(map, timetable, features) {
  const keyOf = ({ links, destination, path }) => JSON.stringify(links ?? [destination, path]);
  const lines = new Map(features.map(({ properties, line }) => [keyOf(properties), along(line)]));
  const vehicles = timetable.vehicles.map((vehicle) => ({
    out_h: vehicle.out_h ?? Infinity,
    drives: drivesOf(vehicle, lines),
    marker: L.circleMarker([0, 0], { weight: 2, fillOpacity: 1, interactive: false, renderer: map.moving }),
  }));
  return (now_h) => {
    for (const { out_h, drives, marker } of vehicles) {
      const hours = Math.min(now_h, out_h);
      const drive = drives.findLast(({ from_h }) => from_h <= hours);
      if (!drive) {
        marker.remove();
        continue;
      }
      const share = (hours - drive.leave_h) / (drive.arrive_h - drive.leave_h || 1e-9);
      const style = now_h >= out_h ? "out" : share >= 1 ? "empty" : drive.style;
      marker.setLatLng(drive.at(share)).setStyle(STYLES[style]).addTo(map.leaflet);
    }
  };
}

/** The controls. `onTime` gets the hours whenever they change. */
export function clockOf(timetable, onTime) {
  const trips = timetable.vehicles.flatMap((vehicle) => vehicle.trips);
  const people = (some) => some.reduce((sum, trip) => sum + trip.passengers, 0).toLocaleString();
  const firstMinute = Math.ceil((timetable.now_h ?? 0) * 60 - 1e-4);
  const lastMinute = Math.max(firstMinute, Math.ceil(timetable.last_arrival_h * 60));
  const slider = element("input", { type: "range", min: 0, max: lastMinute, value: 0, "aria-label": "Time", oninput: () => set(slider.value) });
  const words = element("output", { "aria-live": "off" });
  const play = button("Play", () => (running === play ? set(slider.value) : playThrough()));
  const live = button("Follow the time", () => (running === live ? set(slider.value) : run(live, realMinute)));
  const realMinute = () => Math.max(0, Math.floor((Date.now() - Date.parse(timetable.start_time)) / 60_000));
  let [running, frame, shown] = [null, 0, NaN];

  function show(minute) {
    if (minute === shown) return;
    shown = minute;
    const hours = minute / 60;
    const gone = people(trips.filter((trip) => trip.depart_h <= hours));
    slider.value = minute;
    slider.ariaValueText = words.textContent = `${timeOfDay(hours, timetable)}: ${gone} of ${people(trips)} have left`;
    onTime(hours);
  }

  function set(minute) {
    cancelAnimationFrame(frame);
    [running, play.textContent, live.ariaPressed] = [null, "Play", "false"];
    show(Number(minute));
  }

  function run(pressed, minuteNow) {
    set(slider.value);
    [running, play.textContent, live.ariaPressed] = [pressed, pressed === play ? "Pause" : "Play", String(pressed === live)];
    const step = () => {
      if (!slider.isConnected) return;
      if (pressed === play && minuteNow() >= lastMinute) return set(lastMinute);
      show(minuteNow());
      frame = requestAnimationFrame(step);
    };
    step();
  }

  function playThrough() {
    const [first, began] = [slider.value % lastMinute || 0, performance.now()];
    run(play, () => first + ((performance.now() - began) / 1000 / PLAY_S) * lastMinute);
  }

  set(firstMinute);
  return { controls: element("div", { class: "playback" }, play, Boolean(timetable.start_time) && live, slider, words), set };
}
