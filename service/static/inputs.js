// Inputs that are bound to a place in a document. What cannot be read is passed on as typed, so
// that the service, the only judge, says what is wrong with it.
import { minuteOf, timeOfDay, withOffset } from "./clock.js";
import { element } from "./dom.js";
import { liesWithin, setAt, valueAt } from "./pointer.js";

const asNumber = (text) => (/^\s*-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(text) ? Number(text) : text);
// 1.400 may be a count of people, so it goes as it was typed.
const asFigure = (text) => (/^\s*[1-9]\d{0,2}\.\d{3}\s*$/.test(text) ? text : asNumber(text));
// Only what is shown is rounded. The document keeps every digit until the field is edited.
const rounded = (value) => (typeof value === "number" && !Number.isInteger(value) ? Number(value.toFixed(Math.abs(value) < 1 ? 4 : 3)) || value : value);
const shown = (value) => (typeof value === "object" ? JSON.stringify(value) : String(rounded(value)));

/** When hour 0 is, and where. That belongs to requests and not to the scenario, so the page keeps it here. */
export const night = { start_time: undefined, time_zone: Intl.DateTimeFormat().resolvedOptions().timeZone };
const showTime = (hours) => (night.start_time && typeof hours === "number" && hours < 24 ? timeOfDay(hours, night) : shown(hours));

function readTime(text) {
  const minute = minuteOf(text, night);
  return minute === undefined ? asNumber(text) : minute / 60;
}

/** A start keeps its time of day when its zone is changed. */
export function nightFields(holder, label) {
  const zone = field(holder, "/time_zone", "text", "Time zone", "as in Europe/Berlin");
  const start = field(holder, "/start_time", "moment", label);
  const settle = () => {
    holder.start_time &&= withOffset(holder.start_time, holder.time_zone);
    Object.assign(night, { start_time: holder.start_time, time_zone: holder.time_zone });
  };
  [start, zone].forEach((each) => each.addEventListener("input", settle));
  return [start, zone];
}

const KINDS = {
  text: { show: shown, read: (text) => text },
  number: { show: shown, read: asFigure },
  interval: {
    show: (value) => (Array.isArray(value) ? value.map(rounded).join(" to ") : shown(value)),
    read(text) {
      const ends = text.split(/\s+to\s+|–|(?<=\d)\s*-\s*(?=\d)/).map(asFigure);
      return ends.length > 1 ? ends : ends[0];
    },
  },
  minutes: {
    show: (hours) => (typeof hours === "number" ? shown(Number((hours * 60).toFixed(2))) : shown(hours)),
    read: (text) => (typeof asNumber(text) === "number" ? asNumber(text) / 60 : text),
  },
  // Hours from the start, which are shown and may be typed as a time of day once there is a start.
  time: { show: showTime, read: readTime },
  curve: {
    show: (points) => (Array.isArray(points) ? points.map((point) => `${rounded(100 * point?.[1])}% by ${showTime(point?.[0])}`).join(", ") : shown(points)),
    read(text) {
      const points = text.split(",").map((point) => point.match(/^\s*([\d.]+)\s*%\s*by\s*(\S+)\s*$/));
      return points.every(Boolean) ? points.map(([, share, time]) => [readTime(time), share / 100]) : text;
    },
  },
  moment: { type: "datetime-local", show: (value) => String(value).slice(0, 16), read: (text) => text },
  list: {
    show: (value) => (Array.isArray(value) ? value.join(", ") : shown(value)),
    read: (text) => text.split(",").map((id) => id.trim()),
  },
  numbers: { show: (value) => value.join(", "), read: (text) => text.split(",").map(asNumber) },
};

/** `kind` is a name in KINDS, `flag`, or an object of values and their labels to choose from. */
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
  if (kind === "flag") {
    const onchange = ({ target }) => setAt(document, at, target.checked || undefined);
    return element("input", { ...common, type: "checkbox", checked: value === true, onchange });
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
