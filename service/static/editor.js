// The scenario view: load, edit, check and submit.
import { call, faultsOf, read, submit } from "./api.js";
import { askForSizing, askForTimetable } from "./dialogs.js";
import { all, byId, download, element, on, showTrouble } from "./dom.js";
import { joinedPlaces, readTables } from "./drafts.js";
import { addPlace, addStop, eventPanel, movePlace, placesToShow } from "./event.js";
import { offerSearch } from "./finding.js";
import { ScenarioForm } from "./form.js";
import { markFaults } from "./inputs.js";
import { RoadMap } from "./map.js";
import { networkPath, roadsOf } from "./roads.js";
import { askForSweep } from "./sweeps.js";

const FAULTS_LISTED = 20;
const NEAR_PX = 24;
const [LEAST_SIGHT_M, MOST_SIGHT_M] = [60, 250]; // within which a click is on a sight
const MOST_DEGREES_FROM_ROAD = 500 / 111_195;
const [form, json] = [byId("form"), byId("json")];
const allFields = byId("all-fields");
let [scenario, map, lineInHand, joinedFor] = [null, null, null, ""];

const asText = () => (json.hidden ? JSON.stringify(scenario, null, 1) : json.value);

function show(asJson, faults = []) {
  [byId("visual").hidden, json.hidden] = [asJson, !asJson];
  byId("toggle-json").textContent = asJson ? "Edit as a form" : "Edit as JSON";
  all(".needs-scenario").forEach((each) => (each.disabled = false));
  if (!asJson) [showForm, showEvent].forEach((part) => part(faults));
  listFaults(faults, asJson ? [] : markFaults(byId("visual"), faults));
}

const showForm = (faults = []) => form.replaceChildren(...new ScenarioForm(scenario, faults).render());

function showEvent() {
  byId("event-panel").replaceChildren(...(map ? eventPanel(scenario, afterRemoving, afterRenaming) : []));
  const places = placesToShow(scenario);
  const points = (line) => (line?.stops ?? []).map((id) => places.find((each) => each.id === id)).filter((each) => each?.lat !== undefined);
  map?.showLines((Array.isArray(scenario.lines) ? scenario.lines : []).map((line) => points(line).map(({ lat, lon }) => [lat, lon])));
  map?.showPlaces(places, afterDragging);
  if (map) showJoins().catch((error) => showTrouble(error.message));
}

async function showJoins() {
  const placed = placesToShow(scenario).filter(({ id, isNode, lon, lat }) => id && !isNode && Number.isFinite(lon + lat));
  const places = placed.map(({ id, lon, lat }) => ({ id, lon, lat }));
  const key = JSON.stringify(places);
  if (key === joinedFor) return;
  joinedFor = key;
  const { places: kerbs, errors, warnings } = await joinedPlaces({ ...scenario, places });
  if (key !== joinedFor) return;
  map?.showJoins(kerbs.map(({ lon, lat }, n) => [[places[n].lat, places[n].lon], [lat, lon]]));
  const named = (text) => placed.reduce((said, { id, name }) => said.replace(`Place '${id}'`, () => name || id), text);
  byId("joins").textContent = [...errors.map(({ detail }) => detail), ...warnings.map(({ message }) => message)].map(named).join(" ");
}

function afterDragging(id, point) {
  const { name } = movePlace(scenario, id, point);
  byId("placed").textContent = `${name || id} is moved.`;
  show(false);
}

/** Once the focus has gone on, so that it can be put back there. */
function afterRenaming() {
  setTimeout(() => {
    const { pointer } = /** @type {HTMLElement} */ (document.activeElement).dataset;
    show(false);
    all("[data-pointer]", byId("event-panel")).find((each) => each.dataset.pointer === pointer)?.focus();
  });
}

function afterRemoving({ id, name }) {
  show(false);
  byId("placed").textContent = `${name || id} is removed.`;
  map.leaflet.getContainer().focus({ preventScroll: true });
}

/** A click on a place makes it the line's next stop. */
function drawLine(point) {
  const pixels = ({ lat, lon }) => map.leaflet.latLngToLayerPoint([lat, lon]).distanceTo(map.leaflet.latLngToLayerPoint(point));
  const [stop] = placesToShow(scenario).filter((each) => pixels(each) <= NEAR_PX).sort((a, b) => pixels(a) - pixels(b));
  if (stop) lineInHand = addStop(scenario, lineInHand, stop);
  byId("placed").textContent = stop ? `${stop.name || stop.id} is stop ${lineInHand.stops.length} of ${lineInHand.id}.` : "Click the line's places, in order.";
  show(false);
}

function place(point, chosenName) {
  const [[tool], [next]] = [all("[name=tool]:checked"), all("[name=tool][value=station]")];
  if (tool.value === "line") return drawLine(point);
  if (map.roads.nearest(point).distance > MOST_DEGREES_FROM_ROAD) {
    byId("placed").textContent = "That is more than 500 m from a road.";
    return;
  }
  const { name } = addPlace(scenario, tool.value, point, chosenName ?? map.roads.nameAt(point, Math.min(MOST_SIGHT_M, Math.max(LEAST_SIGHT_M, map.metresIn(NEAR_PX, point)))));
  if (tool.value === "venue") next.checked = true;
  byId("placed").textContent = `${name} is placed.`;
  show(false);
}

/** A scenario with places or a stored network is edited on its map, and any other in the form. */
async function showMap() {
  const shownFor = scenario;
  const wantsMap = scenario.network || scenario.places || !scenario.destinations?.length;
  const roads = wantsMap && (await roadsOf(scenario, networkPath(scenario.network)).catch((error) => void showTrouble(error.message)));
  if (shownFor !== scenario) return;
  map?.remove();
  joinedFor = "";
  byId("on-map").hidden = !roads?.streets?.length;
  map = byId("on-map").hidden ? null : new RoadMap(byId("editor-map"), roads, place);
  allFields.open = allFields.firstElementChild.hidden = !map;
  all("[name=tool]")[0].checked = true;
}

function listFaults(faults, inputs) {
  const items = faults.slice(0, FAULTS_LISTED).map(({ pointer, detail }, number) => {
    const input = inputs[number];
    const onclick = (event) => {
      event.preventDefault();
      input.focus();
    };
    const place = input ? element("a", { href: "#scenario", onclick }, input.getAttribute("aria-label")) : pointer;
    return element("li", {}, place, place && ": ", detail);
  });
  const title = faults.length === 1 ? "One thing to put right" : `${faults.length} things to put right`;
  byId("faults").replaceChildren(element("strong", {}, title), element("ul", {}, items));
  byId("faults").hidden = !faults.length;
  if (faults.length) byId("faults").focus();
}

export async function edit(document) {
  scenario = document;
  await showMap();
  show(false);
  listWarnings([]);
}

function listWarnings(warnings) {
  byId("table-notes").replaceChildren(...warnings.map(({ message }) => element("li", {}, message)));
  byId("table-notes").hidden = !warnings.length;
}

/** Tables go into the scenario that is open. With any fault in them, it stays as it is. */
async function openFiles(files) {
  if (files.length === 1 && /\.json$/i.test(files[0].name)) return open(await textOf(files[0]));
  try {
    const found = await readTables(files, json.hidden ? scenario : JSON.parse(json.value));
    await edit(found.scenario);
    listWarnings([{ message: `Read ${files.map(({ name }) => name).join(", ")}.` }, ...found.warnings]);
    const points = placesToShow(scenario).filter(({ lon, lat }) => Number.isFinite(lon + lat)).map(({ lon, lat }) => L.latLng(lat, lon));
    if (points.length > 1) map?.leaflet.fitBounds(L.latLngBounds(points).pad(0.3), { animate: false });
  } catch (error) {
    if (!error.faults?.length) throw error;
    listFaults(error.faults.map(({ detail }) => ({ pointer: "", detail: detail.replace("with --start-time", "under All fields") })), []);
  }
}

/** Shows text as a form if that loses nothing, and otherwise as it is, with what is wrong. */
async function open(text) {
  json.value = text;
  const faults = await faultsOf("plans", text);
  const fitsForm = faults.every(({ pointer, detail }) => pointer && !detail.includes("is repeated in its object"));
  try {
    if (fitsForm) scenario = JSON.parse(text);
    if (fitsForm) await showMap();
    show(!fitsForm, faults);
  } catch {
    show(true, faults); // The service reads NaN, so as to refuse it at its field. A browser does not.
  }
}

async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const big = bytes[0] === 0xfe || bytes[0] === 0;
  const encoding = big ? "utf-16be" : bytes[0] === 0xff || bytes[1] === 0 ? "utf-16le" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error(`${file.name} is not Unicode text. Save it as UTF-8.`);
  }
}

on(byId("load-example"), "click", async () => edit(await read("example.json")));
on(byId("load-shuttle"), "click", async () => edit(await read("examples/shuttle.json")));
on(byId("open-file"), "click", () => byId("file").click());
on(byId("file"), "change", async ({ target }) => {
  const files = [...target.files];
  target.value = "";
  if (files.length) await openFiles(files);
});
addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
on(window, "drop", async (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  location.hash = "scenario";
  await openFiles([...event.dataTransfer.files]);
});
on(byId("get-workbook"), "click", async () => download(await (await call("example.xlsx")).blob(), "event.xlsx"));
offerSearch(() => map, place);
on(byId("toggle-json"), "click", async () => {
  if (!json.hidden) return open(json.value);
  json.value = asText();
  show(true);
});
// The panel and the form show some of the same fields, so each follows what is typed in the other.
on(byId("event-panel"), "change", () => showForm());
on(form, "change", ({ target }) => (target.closest("#start") ? show(false) : showEvent()));
all("[name=tool]").forEach((tool) => on(tool, "click", () => (lineInHand = null)));
on(byId("save"), "click", () => download(new Blob([asText()], { type: "application/json" }), "scenario.json"));

/** Calls `next` with the scenario as JSON text, unless it has faults, which are then shown. */
const ifFaultless = (next) => async () => {
  const body = json.hidden ? JSON.stringify(scenario) : json.value;
  const faults = await faultsOf("plans", body);
  show(!json.hidden, faults);
  if (!faults.length) await next(body);
};
on(byId("make-plan"), "click", ifFaultless((body) => submit("plans", body)));
on(byId("make-timetable"), "click", ifFaultless((body) => askForTimetable(JSON.parse(body))));
on(byId("make-sizing"), "click", ifFaultless((body) => askForSizing(json.hidden ? scenario : JSON.parse(body))));
on(byId("make-sweep"), "click", ifFaultless((body) => askForSweep(JSON.parse(body))));
