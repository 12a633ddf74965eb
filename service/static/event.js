// A scenario that is built on the map: its places, the crowds between them, and its fleet.
import { button, element } from "./dom.js";
import { field } from "./inputs.js";

const ROLES = { venue: "Venue", station: "Station", shelter: "Shelter", depot: "Depot" };
const FIRST_CROWD = [800, 1000];
const FIRST_HEADWAY_H = 0.25;

export const newScenario = (network) => ({
  name: `Event in ${network}`,
  network,
  places: [],
  vehicle_types: [{ id: "bus", available: 20, passengers: 50, boarding_h: 0.05, alighting_h: 0.03, extra_time_h: 0.25 }],
  destinations: [],
  options: { time_limit_s: 30 },
});

const listed = (value) => (Array.isArray(value) ? value : []);
const roleOf = (place) => Object.keys(ROLES).find((role) => String(place?.id).startsWith(`${role}-`));
const placesAs = (scenario, role) => listed(scenario.places).filter((place) => roleOf(place) === role);
const goalsOf = (crowd) => crowd.to_nodes ?? [crowd.to_node];

export function placesToShow(scenario) {
  const crowds = listed(scenario.destinations).filter(Boolean);
  const [venues, goals] = [crowds.map((crowd) => crowd.from_node), crowds.flatMap(goalsOf)];
  const nodes = listed(scenario.nodes).filter((node) => [...venues, ...goals].includes(node?.id));
  return [...nodes, ...listed(scenario.places)].map((place) => ({ ...place, isVenue: roleOf(place) === "venue" || venues.includes(place?.id) }));
}

/** Each venue gets a crowd for each station, and one that may go to any shelter. */
export function addPlace(scenario, role, { lat, lng }) {
  const { id, number } = freeName(listed(scenario.places), role);
  const [lon, roundedLat] = [lng, lat].map((degrees) => Number(degrees.toFixed(6)));
  const added = { id, name: `${ROLES[role]} ${number}`, lon, lat: roundedLat };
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

function connect({ destinations }, venue, goal) {
  const isShelter = roleOf(goal) === "shelter";
  const id = `${venue.id} to ${isShelter ? "shelters" : goal.id}`;
  const known = destinations.find((crowd) => crowd?.id === id);
  if (known) return known.to_nodes?.push(goal.id);
  const demand = structuredClone(destinations[0]?.demand) ?? [{ level: "expected", people: [...FIRST_CROWD], probability: 1 }];
  const name = isShelter ? `Shelter from ${venue.name}` : `${goal.name} from ${venue.name}`;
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
export function eventPanel(scenario, onRemoved) {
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
    const size = { venue: ["bays", `Bays at ${name}`], shelter: ["shelter_capacity", `Places in ${name}`], station: ["alighting_bays", `Set-down bays at ${name}`] }[roleOf(place)];
    const sizeField = size ? field(scenario, `${at}/${size[0]}`, "number", size[1], "no limit") : element("div", { class: "hint" }, name);
    return element("div", { class: "fields", "data-pointer": at, "aria-label": name, tabindex: -1 }, sizeField, remove);
  });
  const crowds = listed(scenario.destinations).flatMap((crowd, index) => [
    ...listed(crowd?.demand).map((level, rank, all) => {
      const label = `People to ${crowd.name || crowd.id}${all.length > 1 ? `, ${level?.level}` : ""}`;
      return element("div", { class: "fields whole" }, field(scenario, `/destinations/${index}/demand/${rank}/people`, "interval", label));
    }),
    element("div", { class: "fields whole" }, field(scenario, `/destinations/${index}/max_headway_h`, "minutes", `Minutes between buses, at most, to ${crowd?.name || crowd?.id}`, "no promise")),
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
