// Elements are made here and nowhere else, and text only ever goes in as text.

/** @type {(id: string) => any} Which kind of element has an id is said in the HTML alone. */
export const byId = (id) => document.getElementById(id);

/** @type {(selector: string, within?: ParentNode) => any[]} */
export const all = (selector, within = document) => [...within.querySelectorAll(selector)];

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), guarded(value));
    else if (value !== false && value !== undefined) made.setAttribute(name, value);
  }
  made.append(...children.flat().filter((child) => child !== false));
  return made;
}

export const button = (label, onclick, style) =>
  element("button", { type: "button", class: style, onclick }, label);

export function showTrouble(message) {
  byId("trouble").textContent = message ?? "";
  byId("trouble").hidden = !message;
  if (message) byId("trouble").scrollIntoView({ block: "nearest" });
}

/** A handler whose failure is shown, and which a second click cannot start again meanwhile. */
export function guarded(handler) {
  let busy = false;
  return async (event) => {
    if (event?.type === "submit") event.preventDefault();
    if (busy) return;
    busy = ["click", "submit"].includes(event?.type);
    try {
      if (busy) showTrouble(null);
      await handler(event);
    } catch (error) {
      if (error.name !== "AbortError") showTrouble(error.message);
    } finally {
      busy = false;
    }
  };
}

export const on = (target, type, handler) => target.addEventListener(type, guarded(handler));

export function download(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
