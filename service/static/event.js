// A scenario that is built on the map: its places, the crowds between them, and its fleet.
import { button, element } from "./dom.js";
import { field } from "./inputs.js";
import { listed } from "./pointer.js";

const ROLES = { venue: "Venue", station: "Station", shelter: "Shelter", depot: "Depot" };
const FIRST_CROWD = [["low", 600, 0.25], ["likely", 800, 0.5], ["high", 1000, 0.25]].map(([level, people, probability]) => ({ level, people, probability }));
const FIRST_BAYS = 4;
const FIRST_HEADWAY_H = 0.25;

export const newScenario = (network) => ({
  name: `Event in ${network}`,
  network,
  places: [],
  vehicle_types: [{ id: "bus", available: 20, passengers: 50, boarding_h: 0.05, alighting_h: 0.03, extra_time_h: 0.25 }],
  destinations: [],
  options: { time_limit_s: 30 },
});

const placesAs = (scenario, role) => listed(scenario.places).filter((place) => roleOf(place, scenario) === role);
const goalsOf = (crowd) => crowd.to_nodes ?? [crowd.to_node];
const positionOf = ({ lat, lng }) => ({ lon: Number(lng.toFixed(6)), lat: Number(lat.toFixed(6)) });

/** By its id if it was clicked. One from a file is what its crowds make it. */
function roleOf(place, { destinations }) {
  const [id, crowds] = [place?.id, listed(destinations).filter(Boolean)];
  const uses = { venue: (crowd) => crowd.from_node === id, station: (crowd) => crowd.to_node === id, shelter: (crowd) => goalsOf(crowd).includes(id) };
  return Object.keys(ROLES).find((role) => String(id).startsWith(`${role}-`)) ?? Object.keys(uses).find((role) => crowds.some(uses[role]));
}

export function placesToShow(scenario) {
  const crowds = listed(scenario.destinations).filter(Boolean);
  const [venues, goals] = [crowds.map((crowd) => crowd.from_node), crowds.flatMap(goalsOf)];
  const nodes = listed(scenario.nodes).filter((node) => [...venues, ...goals].includes(node?.id)).map((node) => ({ ...node, isNode: true }));
  return [...nodes, ...listed(scenario.places)].map((place) => ({ ...place, isVenue: roleOf(place, scenario) === "venue" }));
}

/** Each venue gets a crowd for each station, and one that may go to any shelter. */
export function addPlace(scenario, role, point, name) {
  const { id, number } = freeName(listed(scenario.places), role);
  const plain = `${ROLES[role]} ${number}`;
  const isTaken = listed(scenario.places).some((place) => place?.name === name);
  const added = { id, name: name && isTaken ? `${plain}, ${name}` : name || plain, ...positionOf(point), ...(role === "venue" && { bays: FIRST_BAYS }) };
  scenario.places = [...listed(scenario.places), added];
  scenario.destinations = listed(scenario.destinations);
  if (role === "depot") listed(scenario.vehicle_types).forEach((bus) => (bus.depot ??= id));
  for (const venue of placesAs(scenario, "venue")) {
    for (const goal of [...placesAs(scenario, "station"), ...placesAs(scenario, "shelter")]) {
      if (venue === added || goal === added) connect(scenario, venue, goal);
    }
  }
  return added;
}

export const movePlace = (scenario, id, point) => Object.assign(scenario.places.find((place) => place?.id === id), positionOf(point));

/** Crowds that were named after it follow. */
function renamePlace(scenario, place, before) {
  for (const crowd of listed(scenario.destinations).filter((each) => [each?.from_node, each?.to_node].includes(place.id))) {
    const [goal, venue] = crowd.name?.split(" from ") ?? [];
    if (venue) crowd.name = [goal, venue].map((name) => (name === before ? place.name || place.id : name)).join(" from ");
  }
}

function connect(scenario, venue, goal) {
  const [{ destinations }, isShelter] = [scenario, roleOf(goal, scenario) === "shelter"];
  const id = `${venue.id} to ${isShelter ? "shelters" : goal.id}`;
  const known = destinations.find((crowd) => crowd?.id === id);
  if (known) return known.to_nodes?.push(goal.id);
  const demand = structuredClone(destinations[0]?.demand ?? FIRST_CROWD);
  const name = isShelter ? `Shelter from ${venue.name || venue.id}` : `${goal.name || goal.id} from ${venue.name || venue.id}`;
  destinations.push({ id, name, from_node: venue.id, ...(isShelter ? { to_nodes: [goal.id] } : { to_node: goal.id }), demand, max_headway_h: FIRST_HEADWAY_H });
}

/** Makes a place the next stop of the line that is being drawn, or with none the first of a new one. */
export function addStop(scenario, line, { id }) {
  if (!listed(scenario.lines).includes(line)) {
    line = { id: freeName(listed(scenario.lines), "line").id, stops: [] };
    scenario.lines = [...listed(scenario.lines), line];
  }
  if (line.stops.at(-1) !== id) line.stops.push(id);
  return line;
}

function freeName(items, role) {
  let number = 1;
  while (items.some((item) => item?.id === `${role}-${number}`)) number++;
  return { id: `${role}-${number}`, number };
}

function removePlace(scenario, { id }) {
  scenario.places = scenario.places.filter((place) => place?.id !== id);
  listed(scenario.vehicle_types).filter((bus) => bus?.depot === id).forEach((bus) => delete bus.depot);
  scenario.lines &&= scenario.lines.map((line) => ({ ...line, stops: listed(line?.stops).filter((stop) => stop !== id) })).filter((line) => line.stops.length > 1);
  for (const crowd of listed(scenario.destinations)) crowd.to_nodes &&= crowd.to_nodes.filter((goal) => goal !== id);
  scenario.destinations = listed(scenario.destinations).filter((crowd) => crowd.from_node !== id && crowd.to_node !== id && goalsOf(crowd).length);
}

/** The few figures that an event needs. `onRemoved` gets a place that has gone. */
export function eventPanel(scenario, onRemoved, onRenamed) {
  const group = (title, rows, empty) => [element("h2", {}, title), ...(rows.length ? rows : [element("p", { class: "hint" }, empty)])];
  const row = (...fields) => element("div", { class: "fields" }, fields);
  const places = listed(scenario.places).map((place, index) => {
    const [at, name] = [`/places/${index}`, place?.name || place?.id];
    const takeAway = () => {
      removePlace(scenario, place);
      onRemoved(place);
    };
    const remove = button("Remove", takeAway, "quiet");
    remove.setAttribute("aria-label", `Remove ${name}`);
    const size = { venue: ["bays", `Bays at ${name}`], shelter: ["shelter_capacity", `Places in ${name}`], station: ["alighting_bays", `Set-down bays at ${name}`] }[roleOf(place, scenario)];
    const sizeField = size ? field(scenario, `${at}/${size[0]}`, "number", size[1], "no limit") : element("div");
    const nameField = field(scenario, `${at}/name`, "text", `Name of ${roleOf(place, scenario) ?? "place"}`);
    nameField.className = "wide";
    nameField.addEventListener("change", () => {
      renamePlace(scenario, place, name);
      onRenamed(index);
    });
    return element("div", { class: "fields place", "data-pointer": at, "aria-label": name, tabindex: -1 }, nameField, sizeField, remove);
  });
  const crowds = listed(scenario.destinations).flatMap((crowd, index) => [
    element("h3", {}, String(crowd?.name || crowd?.id)),
    Array.isArray(crowd?.demand)
      ? element("div", { class: "fields levels" }, crowd.demand.map((level, rank) => field(scenario, `/destinations/${index}/demand/${rank}/people`, "interval", `People, ${level?.level}`)))
      : element("p", { class: "hint" }, crowd?.demand?.history ? `People: from ${crowd.demand.history.length} past counts.` : "People: under Edit as JSON."),
    element("div", { class: "fields whole" }, field(scenario, `/destinations/${index}/max_headway_h`, "minutes", "Minutes between buses, at most", "no promise")),
  ]);
  const nameOf = (id) => listed(scenario.places).find((place) => place?.id === id)?.name || id;
  const lines = listed(scenario.lines).map((line) => element("p", {}, `${line?.name || line?.id}: ${listed(line?.stops).map(nameOf).join(" → ")}`));
  const fleet = listed(scenario.vehicle_types).map((bus, index) =>
    row(
      field(scenario, `/vehicle_types/${index}/available`, "number", `Vehicles, ${bus?.id}`),
      field(scenario, `/vehicle_types/${index}/passengers`, "interval", `Seats, ${bus?.id}`),
    ),
  );
  return [
    ...group("Places", places, "Click on the map to place a venue, and then a station."),
    ...group("Crowds", crowds, "A crowd appears for each venue and station."),
    ...(lines.length ? group("Lines", lines) : []),
    ...group("Fleet", fleet, "Add a vehicle type under All fields."),
  ];
}
