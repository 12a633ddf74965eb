// One job: its progress while it runs, then its report and what can be done next.
import { call, read, submit } from "./api.js";
import { askForDispatch, askForNightsTimetable, askForTimetable } from "./dialogs.js";
import { button, byId, download, element, showTrouble } from "./dom.js";
import { edit } from "./editor.js";
import { setAt } from "./pointer.js";
import { clearMap, showMap } from "./result_map.js";

const POLL_MS = 1000;
const [actions, progress, report] = ["job-actions", "job-progress", "job-report"].map(byId);

const isOpen = (job) => ["queued", "running"].includes(job.state);
const earlierIn = (request) => ["plan", "sizing", "timetable"].find((kind) => request[`${kind}_job`]);
const hours = (label, value) => value && `${label} ${value.toLocaleString([], { maximumFractionDigits: value < 100 ? 2 : 0 })} h`;

/** Follows a job until it ends, or until `signal` says that the planner has gone elsewhere. */
export async function follow(id, signal) {
  const at = `v1/jobs/${id}`;
  [actions, report].forEach((part) => part.replaceChildren());
  clearMap();
  progress.hidden = true;
  let job = await read(at, { signal });
  const ending = (action) => () => call(`${at}/${action}`, { method: "POST" });
  if (isOpen(job)) actions.append(button("Stop and keep the best", ending("stop")), button("Cancel", ending("cancel")));
  while (isOpen(job)) {
    showState(job);
    job = await nextState(at, job, signal);
  }
  const [request, result, html] = await Promise.all([
    read(`${at}/request`, { signal }),
    job.state === "succeeded" && read(`${at}/result`, { signal }),
    job.state === "succeeded" && call(`${at}/result?format=html`, { signal }).then((reply) => reply.text()),
  ]);
  showState(job);
  const whole = earlierIn(request) ? await read(`${at}/request?filled_in=true`, { signal }) : request;
  const scenario = whole.scenario ?? whole;
  if (html) showReport(html, result, job.kind, whole, scenario);
  actions.replaceChildren(...nextSteps(job, at, request, scenario, result));
  if (result) await showMap(job, at, whole, scenario, result, signal);
}

async function nextState(at, job, signal) {
  const pause = new Promise((resume) => setTimeout(resume, POLL_MS));
  try {
    job = await read(`${at}?wait=${POLL_MS / 1000}`, { signal });
    showTrouble(null);
  } catch (error) {
    if (!error.passing) throw error;
    showTrouble(`${error.message} The job is safe, and this page keeps trying.`);
  }
  if (isOpen(job)) await pause;
  signal.throwIfAborted();
  return job;
}

function showState({ state, kind, name, progress: now, error }) {
  progress.hidden = state === "succeeded";
  progress.querySelector("h1").textContent = `${name || "Unnamed scenario"}: ${kind} ${state}`;
  const bar = progress.querySelector("progress");
  bar.hidden = !isOpen({ state });
  if (now?.total) Object.assign(bar, { max: now.total, value: now.done });
  else bar.removeAttribute("value");
  const figures = [now?.phase, hours("best", now?.best_h), hours("bound", now?.bound_h)];
  const faults = error?.errors.map((fault) => `${fault.pointer}: ${fault.detail}`);
  const words = error ? [error.detail, ...faults].join(" ") : figures.filter(Boolean).join(", ");
  progress.querySelector("p").textContent = words || (state === "queued" ? "Waiting for a worker" : "");
}

function showReport(html, result, kind, request, scenario) {
  // The service has escaped it, and the content security policy would run no script in it anyway.
  const parsed = new DOMParser().parseFromString(html, "text/html");
  report.replaceChildren(parsed.querySelector("style"), parsed.querySelector(".report"));
  report.querySelectorAll(".remedies li").forEach((item, number) => {
    const { limit, patch } = result.remedies[number];
    const apply = button("Apply", () => applyRemedy(kind, request, scenario, patch), "primary");
    apply.setAttribute("aria-label", `Apply the ${limit} remedy`);
    item.append(apply);
  });
}

async function applyRemedy(kind, request, scenario, patch) {
  const changed = structuredClone(kind === "plan" ? scenario : { ...request, scenario });
  patch.forEach(({ path, value }) => setAt(changed, path, value)); // A remedy only adds.
  await edit(changed.scenario ?? changed);
  await submit(`${kind}s`, JSON.stringify(changed));
}

function printChangedCards() {
  report.classList.add("only-changed");
  addEventListener("afterprint", () => report.classList.remove("only-changed"), { once: true });
  print();
}

function nextSteps(job, at, request, scenario, result) {
  const save = (format, suffix = format) => async () =>
    download(await (await call(`${at}/result?format=${format}`)).blob(), `${job.kind}-${job.id.slice(0, 8)}.${suffix}`);
  const earlier = earlierIn(request);
  const hasPlan = job.kind === "plan" && result.total_time_h;
  const mappable = (result.paths || result.expected_cost) && (scenario.places?.length || scenario.nodes?.some((node) => "lon" in node));
  const editScenario = async () => {
    await edit(structuredClone(scenario));
    location.hash = "scenario";
  };
  return [
    button("Edit the scenario", editScenario),
    earlier && element("a", { href: `#job/${request[`${earlier}_job`]}` }, `Back to the ${earlier}`),
    result.changed_vehicles?.length > 0 && button("Print the changed cards", printChangedCards, "primary"),
    result && button("Print", () => print()),
    result && button("Save report", save("html")),
    result && button("Workbook", save("xlsx")),
    result && button("CSV", save("csv")),
    result && button("JSON", save("json")),
    result.vehicles?.length > 0 && button("Calls", save("calls", "csv")),
    mappable && button("GeoJSON", save("geojson")),
    mappable && (result.vehicles?.length > 0 || result.expected_cost) && button("GTFS", save("gtfs", "zip")),
    hasPlan && button("Test its risks", () => submit("evaluations", JSON.stringify({ plan_job: job.id }))),
    hasPlan && button("Enter counted crowds", () => askForDispatch(job.id, request), "primary"),
    job.kind === "plan" && result.reason && button("Try a timetable", () => askForTimetable(scenario), "primary"),
    result.expected_cost && button("Enter counted crowds", () => askForNightsTimetable(job.id, scenario), "primary"),
  ].filter(Boolean);
}
