// Inputs that are bound to a place in a document. What cannot be read is passed on as typed, so
// that the service, the only judge, says what is wrong with it.
import { element } from "./dom.js";
import { liesWithin, setAt, valueAt } from "./pointer.js";

const asNumber = (text) => (/^\s*-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(text) ? Number(text) : text);
// Only what is shown is rounded. The document keeps every digit until the field is edited.
const rounded = (value) => (typeof value === "number" && !Number.isInteger(value) ? Number(value.toFixed(Math.abs(value) < 1 ? 4 : 3)) || value : value);
const shown = (value) => (typeof value === "object" ? JSON.stringify(value) : String(rounded(value)));

function withOffset(local) {
  const minutes = -new Date(local).getTimezoneOffset();
  const [hours, rest] = [Math.floor(Math.abs(minutes) / 60), Math.abs(minutes) % 60].map((n) => `${n}`.padStart(2, "0"));
  return `${local.slice(0, 16)}:00${minutes < 0 ? "-" : "+"}${hours}:${rest}`;
}

const KINDS = {
  text: { show: shown, read: (text) => text },
  number: { show: shown, read: asNumber },
  interval: {
    show: (value) => (Array.isArray(value) ? value.map(rounded).join(" to ") : shown(value)),
    read(text) {
      const ends = text.split(/\s+to\s+|–|(?<=\d)\s*-\s*(?=\d)/).map(asNumber);
      return ends.length > 1 ? ends : ends[0];
    },
  },
  // The browser's own picker, in its own time zone.
  moment: { type: "datetime-local", show: (value) => String(value).slice(0, 16), read: withOffset },
  list: {
    show: (value) => (Array.isArray(value) ? value.join(", ") : shown(value)),
    read: (text) => text.split(",").map((id) => id.trim()),
  },
  numbers: { show: (value) => value.join(", "), read: (text) => text.split(",").map(asNumber) },
};

/** `kind` is a name in KINDS, or an object of values and their labels to choose from. */
export function boundInput(document, at, kind, label, placeholder) {
  const value = valueAt(document, at) ?? undefined;
  const common = { "data-pointer": at, "aria-label": label };
  if (typeof kind === "object") {
    const options = Object.entries(kind).map(([choice, text]) =>
      element("option", { value: choice, selected: choice === value }, text),
    );
    const onchange = ({ target }) => setAt(document, at, target.value);
    return element("select", { ...common, onchange }, options);
  }
  const oninput = ({ target }) =>
    setAt(document, at, target.value.trim() ? KINDS[kind].read(target.value.trim()) : undefined);
  const text = value === undefined ? "" : KINDS[kind].show(value);
  const { type } = KINDS[kind];
  return element("input", { ...common, type, value: text, placeholder, class: kind !== "number" && "wide", oninput });
}

export const field = (document, at, kind, label, placeholder) =>
  element("div", {}, element("label", {}, label, boundInput(document, at, kind, label, placeholder)));

/** Shows each fault under its input. Returns that input, where there is one, for each fault. */
export function markFaults(container, faults) {
  container.querySelectorAll("[data-fault]").forEach((old) => old.remove());
  const inputs = [...container.querySelectorAll("[data-pointer]")];
  inputs.forEach((input) => ["aria-invalid", "aria-describedby"].forEach((name) => input.removeAttribute(name)));
  return faults.map((fault, number) => {
    const input = inputs.find((each) => liesWithin(fault.pointer, each.dataset.pointer));
    if (!input) return null;
    const id = `${container.id}-fault-${number}`;
    input.after(element("p", { id, class: "fault", "data-fault": "" }, fault.detail));
    input.setAttribute("aria-invalid", "true");
    input.setAttribute("aria-describedby", id);
    input.closest("details")?.setAttribute("open", "");
    return input;
  });
}
