// The public API, and the key that it may ask for.
import { byId } from "./dom.js";

export class Refusal extends Error {
  constructor(message, status, faults = []) {
    super(message);
    this.faults = faults;
    this.passing = [undefined, 502, 503, 504].includes(status);
  }
}

let keyPrompt = null;

function askForKey() {
  const dialog = byId("key-dialog");
  const input = dialog.querySelector("input");
  keyPrompt ??= new Promise((resolve, reject) => {
    dialog.querySelector("h2").textContent = sessionStorage.getItem("key")
      ? "That API key was refused"
      : "This service needs an API key";
    input.value = "";
    dialog.querySelector("form").onsubmit = (event) => {
      event.preventDefault();
      sessionStorage.setItem("key", input.value.trim());
      dialog.close("given");
    };
    dialog.returnValue = "";
    dialog.onclose = () => {
      keyPrompt = null;
      if (dialog.returnValue) resolve(true);
      else reject(new Refusal("This service needs an API key.", 401));
    };
    dialog.showModal();
  });
  return keyPrompt;
}

// A header holds bytes, so a key in any script goes as its UTF-8.
const asBytes = (text) => String.fromCharCode(...new TextEncoder().encode(text));

export async function call(path, options = {}) {
  const key = sessionStorage.getItem("key");
  const headers = { ...(key && { Authorization: `Bearer ${asBytes(key)}` }), ...options.headers };
  const response = await fetch(path, { ...options, headers }).catch((error) => {
    throw error.name === "AbortError" ? error : new Refusal("The service cannot be reached.");
  });
  if (response.ok) return response;
  if (response.status === 401) return askForKey().then(() => call(path, options));
  const problem = await response.json().catch(() => ({}));
  throw new Refusal(problem.detail ?? `The service answered ${response.status}.`, response.status, problem.errors);
}

export const read = async (path, options) => (await call(path, options)).json();

export const posting = (body) => ({ method: "POST", headers: { "Content-Type": "application/json" }, body });

/** The faults of a request, each with its pointer. `body` is JSON text or a file. */
export const faultsOf = async (route, body) =>
  (await read(`v1/${route}?validate_only=true&report_faults=true`, posting(body))).errors;

export async function submit(route, body) {
  location.hash = `job/${(await read(`v1/${route}`, posting(body))).id}`;
}
