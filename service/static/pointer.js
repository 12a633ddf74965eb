// JSON Pointers (RFC 6901). Only own members are touched, so an id such as __proto__ is just an id.

export const pointer = (...steps) =>
  steps.map((step) => `/${String(step).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");

const stepsOf = (at) =>
  at.split("/").slice(1).map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));

const isContainer = (value) => typeof value === "object" && value !== null;
const member = (parent, step) =>
  isContainer(parent) && Object.hasOwn(parent, step) ? parent[step] : undefined;

function put(parent, step, value) {
  Object.defineProperty(parent, step, { value, writable: true, enumerable: true, configurable: true });
  return value;
}

/** A draft may hold anything where a list belongs. */
export const listed = (value) => (Array.isArray(value) ? value : []);

export const valueAt = (document, at) => stepsOf(at).reduce(member, document);

/** Sets a value, making the objects above it. `undefined` removes it, and "-" adds to a list. */
export function setAt(document, at, value) {
  const steps = stepsOf(at);
  const last = steps.pop();
  const parent = steps.reduce(
    (above, step) => (isContainer(member(above, step)) ? above[step] : put(above, step, {})),
    document,
  );
  if (value !== undefined) put(parent, Array.isArray(parent) && last === "-" ? parent.length : last, value);
  else if (Array.isArray(parent)) parent.splice(last, 1);
  else delete parent[last];
}

export const liesWithin = (inner, outer) => `${inner}/`.startsWith(`${outer}/`);
