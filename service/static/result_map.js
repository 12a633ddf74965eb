// A result on its map, where a click closes a street and asks again.
import { read, submit } from "./api.js";
import { element, guarded } from "./dom.js";
import { placesToShow } from "./event.js";
import { RoadMap } from "./map.js";
import { playback } from "./playback.js";
import { roadsOf } from "./roads.js";

const ROUTES = { plan: "plans", sizing: "sizings", timetable: "timetables", dispatch: "dispatches" };
const TAKES_LIVE_LINKS = ["timetable", "dispatch"];
const panel = element("section", { id: "job-map" });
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

/** The same request with a street closed, or open again. A plan knows only a capacity of 0. */
function toggled(kind, request, scenario, street, isClosed) {
  const ids = street.links.map(({ id }) => String(id));
  if (TAKES_LIVE_LINKS.includes(kind)) {
    return { ...request, links: { ...request.links, ...Object.fromEntries(ids.map((id) => [id, { closed: !isClosed }])) } };
  }
  const others = (scenario.links ?? []).filter(({ id }) => !ids.includes(String(id)));
  if (isClosed && !scenario.network) throw new Error("That street has a capacity of 0. Change it in the scenario.");
  const changed = { ...scenario, links: [...others, ...(isClosed ? [] : street.links.map((link) => ({ ...link, capacity: 0 })))] };
  return kind === "plan" ? changed : { ...request, plan_job: undefined, scenario: changed };
}

export async function showMap({ kind }, at, request, scenario, result, signal) {
  if (!(kind in ROUTES)) return;
  const roads = await roadsOf(scenario, `${at}/network`, signal);
  if (!roads.streets.length) return;
  const features = result.paths ? await featuresOf(at, signal).catch(() => []) : []; // Some routes may be off the map.
  signal.throwIfAborted();
  const closedByShapes = new Set(result.closed_links?.map((id) => (roads.links.has(id) ? id : id.replace(/:\d+$/, ""))));
  const isClosed = ({ links }) => links.some(({ id, capacity }) => capacity === 0 || request.links?.[id]?.closed || closedByShapes.has(String(id)));
  const holder = element("div");
  document.querySelector("#job-report .report > section")?.before(panel);
  panel.replaceChildren(holder, element("p", { class: "hint" }, "Click a street to close it and plan again. Click a closed one to open it."));
  const onPick = guarded(async (point) => {
    const street = map.streetAt(point);
    if (street) await submit(ROUTES[kind], JSON.stringify(toggled(kind, request, scenario, street, isClosed(street))));
  });
  map = new RoadMap(holder, roads, onPick);
  const isDriven = ({ properties }) => properties.kind === "route" && (properties.trips ?? properties.most_vehicles ?? 1) > 0;
  map.showRoutes(features.filter(isDriven).map(({ line }) => line));
  map.showClosed(roads.streets.filter(isClosed));
  map.showPlaces(placesToShow(scenario));
  if (kind === "timetable" && result.vehicles.length) panel.prepend(playback(map, result, features));
}
