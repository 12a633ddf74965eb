// Times of day, which follow a time zone where there is one.

const formats = new Map();

/** Minutes ahead of UTC at a moment. NaN in a zone that the browser does not know. */
function offsetIn(timeZone, ms) {
  try {
    if (!formats.has(timeZone)) formats.set(timeZone, new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" }));
    return offsetOf(formats.get(timeZone).format(ms));
  } catch {
    return NaN;
  }
}

function offsetOf(text) {
  const [, sign = "+", hours = 0, minutes = 0] = text.match(/([+-])(\d\d):(\d\d)$/) ?? [];
  return Number(`${sign}1`) * (60 * Number(hours) + Number(minutes));
}

/** `night` has a `start_time` and a `time_zone`, or may lack either. With no start, it is hours and minutes. */
export function timeOfDay(hours, { start_time, time_zone }) {
  const minutes = Math.round(hours * 60);
  if (!start_time) return `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
  const ms = Date.parse(start_time) + minutes * 60_000;
  const offset = time_zone ? offsetIn(time_zone, ms) : NaN;
  return new Date(ms + (Number.isNaN(offset) ? offsetOf(start_time) : offset) * 60_000).toISOString().slice(11, 16);
}

/** The first minute from the start on at which the clock shows this. Undefined if it is no such time. */
export function minuteOf(text, night) {
  const [, hour, minute] = text.match(/^\s*(\d{1,2}):([0-5]\d)\s*$/) ?? [];
  if (!hour || !night.start_time) return hour && 60 * Number(hour) + Number(minute);
  const wanted = `${hour.padStart(2, "0")}:${minute}`;
  return [...Array(25 * 60).keys()].find((minutes) => timeOfDay(minutes / 60, night) === wanted);
}

/** A moment, from what a clock in that zone shows. */
export function withOffset(local, timeZone) {
  const ms = Date.parse(`${local.slice(0, 16)}:00Z`);
  const minutes = offsetIn(timeZone, ms - (offsetIn(timeZone, ms - 86_400_000) || 0) * 60_000) || 0;
  const [hours, rest] = [Math.floor(Math.abs(minutes) / 60), Math.abs(minutes) % 60].map((n) => `${n}`.padStart(2, "0"));
  return `${local.slice(0, 16)}:00${minutes < 0 ? "-" : "+"}${hours}:${rest}`;
}
