// Choosing a stored network, and uploading one.
import { read } from "./api.js";
import { all, button, byId, element, on } from "./dom.js";
import { edit } from "./editor.js";
import { newScenario } from "./event.js";
import { networkPath } from "./roads.js";

const dialog = byId("network-dialog");
const status = dialog.querySelector("[role=status]");

async function start(name, notes = []) {
  dialog.close();
  byId("import-notes").hidden = !notes.length;
  byId("import-notes").querySelector("ul").replaceChildren(...notes.map((note) => element("li", {}, note)));
  await edit(newScenario(name));
  all("#editor-map .road-map")[0]?.focus({ preventScroll: true });
}

async function choose() {
  const { networks } = await read("v1/networks");
  const row = ({ name, links }) => element("li", {}, button(name, () => start(name)), ` ${links.toLocaleString()} links`);
  dialog.querySelector("ul").replaceChildren(...networks.map(row));
  status.textContent = networks.length ? "" : "No network is stored yet.";
  dialog.showModal();
}

async function upload(file) {
  const name = file.name.split(".")[0].replace(/[^\p{L}\p{N}_ -]/gu, "").replace(/^[ -]+/, "").slice(0, 100) || "map";
  const isTaken = [...dialog.querySelectorAll("li button")].some((each) => each.textContent === name);
  if (isTaken && !confirm(`Replace the stored network ${name}?`)) return;
  const type = /\.json$/i.test(file.name) && !(await file.slice(0, 8192).text()).includes('"elements"') ? "application/json" : "application/octet-stream";
  status.textContent = `Reading ${file.name}…`;
  const { notes } = await read(networkPath(name), { method: "PUT", headers: { "Content-Type": type }, body: file });
  await start(name, notes);
}

on(byId("start-from-map"), "click", choose);
on(byId("upload-network"), "click", () => byId("network-file").click());
on(byId("network-file"), "change", async ({ target }) => {
  const [file] = target.files;
  target.value = "";
  if (file) await upload(file).catch((error) => (status.textContent = error.message));
});
on(dialog.querySelector(".close"), "click", () => dialog.close());
