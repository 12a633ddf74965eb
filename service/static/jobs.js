// The list of jobs.
import { read } from "./api.js";
import { byId, element, on } from "./dom.js";

let cursor = null;

function row(job) {
  const link = element("a", { href: `#job/${job.id}` }, job.name || "Unnamed scenario");
  const kind = job.sweep ? "point of a sweep" : job.kind;
  const cells = [link, kind, job.state, new Date(job.created_at).toLocaleString()];
  return element("tr", {}, cells.map((cell) => element("td", {}, cell)));
}

async function fetchRows(from) {
  const state = byId("state-filter").value;
  const query = new URLSearchParams({ ...(state && { state }), ...(from && { cursor: from }) });
  const page = await read(`v1/jobs?${query}`);
  cursor = page.next;
  byId("older").hidden = !cursor;
  return page.jobs.map(row);
}

export async function listJobs() {
  const rows = await fetchRows(null);
  byId("job-rows").replaceChildren(...rows);
  byId("no-jobs").hidden = rows.length > 0;
}

on(byId("refresh"), "click", listJobs);
on(byId("state-filter"), "change", listJobs);
on(byId("older"), "click", async () => byId("job-rows").append(...(await fetchRows(cursor))));
