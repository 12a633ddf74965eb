// A result on its map, where a click closes a street and asks again.
import { read, submit } from "./api.js";
import { ControlPanel } from "./control.js";
import { element, guarded } from "./dom.js";
import { placesToShow } from "./event.js";
import { RoadMap } from "./map.js";
import { vehiclesOn } from "./playback.js";
import { roadsOf } from "./roads.js";

const ROUTES = { plan: "plans", sizing: "sizings", timetable: "timetables", dispatch: "dispatches" };
const TAKES_LIVE_LINKS = ["timetable", "dispatch"];
const panel = element("section", { id: "job-map" });
const ONLY_IN_SCENARIO = "That street has a capacity of 0. Change it under Edit the scenario.";
const beforeClosing = new Map(); // links as they were, by id
let map = null;

export function clearMap() {
  map?.remove();
  map = null;
  panel.replaceChildren();
}

async function featuresOf(at, signal) {
  const { features } = await read(`${at}/result?format=geojson`, { signal });
  return features
    .filter(({ geometry, properties }) => geometry?.type === "LineString" && properties.kind !== "link")
    .map(({ geometry, properties }) => ({ properties, line: geometry.coordinates.map(([lon, lat]) => [lat, lon]) }));
}

const wholeId = (id, roads) => (roads.links.has(id) ? id : id.replace(/:\d+$/, ""));
const idsOf = (street) => street.links.map(({ id }) => String(id));

/** A timetable or a dispatch with a street closed or open again, and all else that it says kept. */
function withLiveLinks(request, street, roads, closed) {
  const said = Object.keys(request.links ?? {}).filter((id) => idsOf(street).includes(wholeId(id, roads)));
  const changed = (closed ? idsOf(street) : said).map((id) => [id, { ...request.links?.[id], closed }]);
  return { ...request, links: { ...request.links, ...Object.fromEntries(changed) } };
}

/** A plan or a sizing knows only a capacity of 0. */
function withOwnLinks(kind, request, scenario, street, closed) {
  if (closed) street.links.forEach((link) => beforeClosing.set(link.id, link));
  const own = street.links.map((link) => (closed ? { ...link, capacity: 0 } : beforeClosing.get(link.id)));
  if (own.includes(undefined)) throw new Error(ONLY_IN_SCENARIO);
  const changed = { ...scenario, links: [...(scenario.links ?? []).filter(({ id }) => !idsOf(street).includes(String(id))), ...own] };
  return kind === "plan" ? changed : { ...request, scenario: changed };
}

export async function showMap({ id, kind }, at, request, scenario, result, signal) {
  if (!(kind in ROUTES)) return;
  const report = document.querySelector("#job-report .report");
  const control = kind === "timetable" && result.vehicles.length ? new ControlPanel(id, scenario, result) : null;
  const [first, second] = report.querySelectorAll(":scope > :is(section, details, footer)");
  report.insertBefore(panel, result.changed_vehicles?.length ? second : first); // What has changed comes first.
  if (control) panel.replaceChildren(control.clock.controls, control.panel);
  const roads = await roadsOf(scenario, `${at}/network`, signal);
  if (!roads.streets.length) return;
  const features = result.paths || result.expected_cost ? await featuresOf(at, signal).catch(() => []) : []; // Some routes may be off the map.
  signal.throwIfAborted();
  const among = (ids) => {
    const whole = new Set(ids.map((id) => wholeId(id, roads)));
    return (street) => idsOf(street).some((id) => whole.has(id));
  };
  const isClosedByShape = among(result.closed_links ?? []);
  const live = result.roads?.at(-1)?.links ?? request.links ?? {};
  const isClosedById = among(Object.keys(live).filter((link) => live[link]?.closed));
  const hasNoRoom = ({ links }) => links.some(({ capacity }) => capacity === 0);
  const toggled = (street) => {
    if (!TAKES_LIVE_LINKS.includes(kind)) return withOwnLinks(kind, request, scenario, street, !hasNoRoom(street));
    if (isClosedByShape(street)) throw new Error("One of the request's closures has closed that street.");
    if (hasNoRoom(street)) throw new Error(ONLY_IN_SCENARIO);
    return withLiveLinks(request, street, roads, !isClosedById(street));
  };
  const closed = new Set(roads.streets.filter((street) => [isClosedByShape, isClosedById, hasNoRoom].some((is) => is(street))));
  const stage = (street) => {
    if (hasNoRoom(street)) throw new Error(ONLY_IN_SCENARIO);
    if (!closed.delete(street)) closed.add(street);
    control.stage(street.links[0].name || idsOf(street)[0], idsOf(street), closed.has(street));
    control.panel.open = true;
    map.showClosed([...closed]);
  };
  const holder = element("div");
  const hint = element("p", { class: "hint" }, "Click a street to close it and plan again. Click a closed one to open it.");
  panel.replaceChildren(...[control?.clock.controls, holder, hint, control?.panel].filter(Boolean));
  const onPick = guarded(async (point) => {
    const street = map.streetAt(point);
    if (street && control && (control.panel.open || result.now_h != null)) stage(street);
    else if (street) await submit(ROUTES[kind], JSON.stringify(toggled(street)));
  });
  map = new RoadMap(holder, roads, onPick);
  const isDriven = ({ properties }) => properties.kind === "route" && (properties.trips ?? properties.most_vehicles ?? 1) > 0;
  map.showRoutes(features.filter(isDriven).map(({ line }) => line));
  map.showClosed([...closed]);
  map.showPlaces(placesToShow(scenario));
  if (control) {
    control.onTime = vehiclesOn(map, result, features);
    control.onTime(control.hours);
  }
}
