// The form for a sweep: a kind of job, and one or two things to vary.
import { ask } from "./dialogs.js";
import { field } from "./inputs.js";

const KINDS = { timetable: "A timetable", sizing: "A sizing", plan: "A plan" };

/** What is worth varying, by pointer. */
function choicesIn(scenario) {
  const venues = scenario.destinations.map((crowd) => crowd.from_node);
  const stops = ["places", "nodes"].flatMap((parts) =>
    (scenario[parts] ?? []).flatMap(({ id, name, shelter_capacity }, n) => [
      venues.includes(id) && [`/${parts}/${n}/bays`, `Bays at ${name || id}`],
      shelter_capacity != null && [`/${parts}/${n}/shelter_capacity`, `Places in ${name || id}`],
    ]),
  );
  const fleet = scenario.vehicle_types.flatMap(({ id }, n) => [
    [`/vehicle_types/${n}/available`, `Vehicles, ${id}`],
    [`/vehicle_types/${n}/passengers`, `Seats, ${id}`],
  ]);
  const cap = scenario.emission_cap_g != null && ["/emission_cap_g", "Emission cap, g"];
  return Object.fromEntries([...fleet, ...stops, cap].filter(Boolean));
}

export function askForSweep(scenario) {
  const choices = choicesIn(scenario);
  ask({
    title: "What is one more worth?",
    action: "Compare",
    route: "sweeps",
    request: { scenario, vary: [{ path: Object.keys(choices)[0] }, { path: "" }] },
    fields: (request, aside) => [
      field(aside, "/kind", KINDS, "For each value, make"),
      field(request, "/sizing/within_h", "number", "For a sizing: be done within, hours"),
      field(request, "/vary/0/path", choices, "Vary"),
      field(request, "/vary/0/values", "numbers", "Values", "such as 10, 20, 30"),
      field(request, "/vary/1/path", { "": "Nothing else", ...choices }, "And vary"),
      field(request, "/vary/1/values", "numbers", "Its values"),
    ],
    completed: ({ sizing = {}, vary = [], ...request }, { kind = "timetable" }) => ({
      ...request,
      vary: vary.filter(({ path }) => path),
      ...{ timetable: { timetable: {} }, sizing: { sizing } }[kind],
    }),
  });
}
