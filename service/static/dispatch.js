// The dialog in which counted crowds and the state of roads and fleets become a dispatch.
import { faultsOf, submit } from "./api.js";
import { byId, element, on } from "./dom.js";
import { field, markFaults } from "./inputs.js";
import { pointer, setAt } from "./pointer.js";

const dialog = byId("dispatch-dialog");
const trouble = dialog.querySelector("form > .fault");
let entered = null;

export function askForCrowds(planJob, scenario) {
  entered = { request: { plan_job: planJob, people: {} } };
  const crowds = scenario.destinations.map(({ id, name }) =>
    field(entered.request, pointer("people", id), "number", String(name || id)),
  );
  const fleets = scenario.vehicle_types.map(({ id, available }) =>
    field(entered.request, pointer("available", id), "number", `Available, ${id}`, available),
  );
  dialog.querySelector(".fields").replaceChildren(
    element("h3", {}, "People counted for each destination"),
    ...crowds,
    element("h3", {}, "If anything has changed"),
    ...fleets,
    field(entered, "/links", "list", "Closed links", "ids, with commas between"),
  );
  trouble.textContent = "";
  dialog.showModal();
}

async function send() {
  const request = { ...entered.request, links: {} };
  entered.links?.filter(Boolean).forEach((id) => setAt(request, pointer("links", id), { closed: true }));
  const body = JSON.stringify(request);
  const faults = await faultsOf("dispatches", body);
  const inputs = markFaults(dialog, faults);
  trouble.textContent = faults.filter((_, number) => !inputs[number]).map((fault) => fault.detail).join(" ");
  if (faults.length) return inputs.find(Boolean)?.focus();
  await submit("dispatches", body);
  dialog.close();
}

on(dialog.querySelector("form"), "submit", () => send().catch((error) => (trouble.textContent = error.message)));
on(dialog.querySelector(".close"), "click", () => dialog.close());
