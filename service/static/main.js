// The address says which view is shown, so Back, reload and bookmarks work.
import { all, byId, guarded, showTrouble } from "./dom.js";
import { listJobs } from "./jobs.js";
import "./networks.js";
import { follow } from "./outcome.js";

let leaving = new AbortController();

async function route(event) {
  leaving.abort();
  leaving = new AbortController();
  showTrouble(null);
  const [, jobId] = location.hash.match(/^#job\/([0-9a-f]{32})$/) ?? [];
  const view = jobId ? "job" : location.hash === "#jobs" ? "jobs" : "scenario";
  if (jobId) Object.assign(byId("result-link"), { href: location.hash, hidden: false });
  for (const name of ["scenario", "jobs", "job"]) byId(`${name}-view`).hidden = name !== view;
  for (const link of all("nav a")) {
    link.ariaCurrent = link.hash.split("/")[0] === `#${view}` ? "page" : null;
  }
  if (event) byId(`${view}-view`).focus({ preventScroll: true });
  scrollTo(0, 0);
  if (jobId) await follow(jobId, leaving.signal);
  if (view === "jobs") await listJobs();
}

addEventListener("hashchange", guarded(route));
guarded(route)();
