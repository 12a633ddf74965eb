// The dialogs in which a few more figures turn a scenario or a finished job into a new request.
import { faultsOf, submit } from "./api.js";
import { byId, element, on } from "./dom.js";
import { field, markFaults, night, nightFields } from "./inputs.js";
import { pointer, setAt } from "./pointer.js";

const OBJECTIVES = { last_departure: "The venue is empty", last_arrival: "Everyone has arrived", mean_wait: "People wait least" };
const PRICES = { hire_cost: "For the night", hire_cost_per_h: "By the hour", hire_cost_per_km: "By the km", extra_cost: "More if called late" };
const ENDS = { upper: "The worst case, which can always be kept", lower: "The best case" };

const dialog = byId("request-dialog");
const trouble = dialog.querySelector("form > .fault");
let asking = null;

const heading = (text) => element("h3", {}, text);

/** `fields` makes the inputs, from the request and from what is only a means to it. `completed` joins the two. */
export function ask({ title, action, route, request, fields, completed = (given, _aside) => given }) {
  asking = { route, request, completed, aside: {} };
  dialog.querySelector("h2").textContent = title;
  dialog.querySelector(".primary").textContent = action;
  dialog.querySelector(".fields").replaceChildren(...fields(request, asking.aside).flat());
  trouble.textContent = "";
  dialog.showModal();
}

const crowdFields = (request, scenario) =>
  scenario.destinations.map(({ id, name }) => field(request, pointer("people", id), "number", String(name || id)));
const closuresField = (aside) => field(aside, "/links", "list", "Closed links", "ids, with commas between");
const startField = (request) => nightFields(Object.assign(request, night), "Starts at");
const objectiveField = (request) => field(request, "/objective", OBJECTIVES, "Done means");

export const askForDispatch = (planJob, scenario) =>
  ask({
    title: "The crowd is here",
    action: "Get orders",
    route: "dispatches",
    request: { plan_job: planJob, people: {} },
    fields: (request, aside) => [
      heading("People counted for each destination"),
      crowdFields(request, scenario),
      heading("If anything has changed"),
      scenario.vehicle_types.map(({ id, available }) =>
        field(request, pointer("available", id), "number", `Available, ${id}`, available),
      ),
      closuresField(aside),
    ],
  });

export const askForTimetable = (scenario) =>
  ask({
    title: "When is the venue empty?",
    action: "Get the timetable",
    route: "timetables",
    request: { scenario },
    fields: (request, aside) => [
      field(request, "/level", "text", "Crowd level", "the largest"),
      field(request, "/end", ENDS, "Plan for"),
      objectiveField(request),
      startField(request),
      closuresField(aside),
      heading("Or, if the crowds have been counted"),
      crowdFields(request, scenario),
    ],
  });

export const askForNightsTimetable = (sizingJob, scenario) =>
  ask({
    title: "The crowd is here",
    action: "Get the timetable",
    route: "timetables",
    request: { sizing_job: sizingJob, people: {} },
    fields: (request, aside) => [
      heading("People counted for each destination"),
      crowdFields(request, scenario),
      heading("If anything has changed"),
      startField(request),
      closuresField(aside),
    ],
  });

export const askForSizing = (scenario) =>
  ask({
    title: "How many vehicles do we hire?",
    action: "Get the numbers",
    route: "sizings",
    request: { scenario },
    fields: (request) => [
      field(request, "/within_h", "number", "Be done within, hours", "or just keep the promises"),
      objectiveField(request),
      startField(request),
      ...scenario.vehicle_types.map(({ id }, index) => [
        heading(`Prices, ${id}`),
        ...Object.entries(PRICES).map(([name, label]) => field(request, pointer("scenario", "vehicle_types", index, name), name === "extra_cost" ? "interval" : "number", `${label}, ${id}`, "none")),
      ]),
      element("p", { class: "hint" }, "With no prices, each vehicle counts as 1."),
    ],
  });

async function send() {
  const { route, aside, completed } = asking;
  const request = { ...completed(asking.request, aside) };
  if (route === "timetables" && request.scenario && !Object.keys(request.people ?? {}).length) delete request.people;
  aside.links?.filter(Boolean).forEach((id) => setAt(request, pointer("links", id), { closed: true }));
  const body = JSON.stringify(request);
  const faults = await faultsOf(route, body);
  const inputs = markFaults(dialog, faults);
  trouble.textContent = faults.filter((_, number) => !inputs[number]).map((fault) => fault.detail).join(" ");
  if (faults.length) return inputs.find(Boolean)?.focus();
  await submit(route, body);
  dialog.close();
}

on(dialog.querySelector("form"), "submit", () => send().catch((error) => (trouble.textContent = error.message)));
on(dialog.querySelector(".close"), "click", () => dialog.close());
