// The scenario as a form. Fields that are seldom changed are left to the JSON view.
import { button, element } from "./dom.js";
import { boundInput, field, night, nightFields } from "./inputs.js";
import { liesWithin, pointer, setAt, valueAt } from "./pointer.js";

const ROWS_SHOWN = 25;
const DESTINATIONS_SHOWN = 100;

const SETTINGS = [
  ["/name", "text", "Name"],
  ["/agency/name", "text", "Operator, for GTFS"],
  ["/agency/url", "text", "Operator's website", "https://"],
  ["/emission_cap_g", "interval", "Emission cap, g of CO", "none"],
  ["/options/method", { two_step: "Best case first", robust: "Worst case first (robust)" }, "Method"],
  ["/options/demand_levels", { joint: "Rise and fall together", independent: "Vary independently" }, "Crowds"],
  ["/options/time_limit_s", "number", "Time limit, s", "300"],
  ["/options/max_stops", "number", "Most calls on a trip", "one crowd, one place"],
  ["/options/keep_to_line", "flag", "Each vehicle keeps to one line"],
];
const VEHICLE_COLUMNS = [
  ["/id", "text", "Type"],
  ["/available", "number", "Available"],
  ["/passengers", "interval", "Passengers"],
  ["/boarding_h", "interval", "Boarding, h"],
  ["/alighting_h", "interval", "Alighting, h"],
  ["/hire_cost", "number", "Hire cost"],
  ["/extra_time_h", "interval", "Delay of an extra, h"],
  ["/cost_per_km", "interval", "Cost per km"],
  ["/extra_cost", "interval", "Cost of an extra"],
  ["/min_profit", "interval", "Least profit a trip"],
];
const DRIVER_COLUMNS = [
  ["/depot", "text", "Depot"],
  ["/ready_h", "time", "Ready"],
  ["/shift_h", "number", "Longest shift, h"],
  ["/max_driving_h", "number", "Driving between breaks, h"],
  ["/break_h", "minutes", "Break, min"],
  ["/wheelchair_places", "number", "Wheelchair places"],
  ["/hire_cost_per_h", "number", "Price per hour"],
  ["/min_hire_h", "number", "Least hours billed"],
  ["/hire_cost_per_km", "number", "Price per km"],
];
const LINE_COLUMNS = [
  ["/id", "text", "Line"],
  ["/name", "text", "Name"],
  ["/stops", "list", "Stops, in order"],
];
const CHANGE_COLUMNS = [
  ["/links", "list", "Links, or all"],
  ["/from_h", "time", "From"],
  ["/until_h", "time", "Until"],
  ["/speed_factor", "number", "Share of usual speed"],
  ["/closed", "flag", "Closed"],
];
const COMING = [
  ["/ready_h", "time", "Ready from", "the start"],
  ["/egress_h", "interval", "Reaches the kerb over, h"],
  ["/arrivals", "curve", "Or comes as", "0% by 0, 60% by 0.5, 100% by 1"],
  ["/wheelchair", "flag", "In wheelchairs"],
  ["/vehicle_types", "list", "Only in these types"],
  ["/boarding_h", "interval", "Own boarding, h"],
  ["/alighting_h", "interval", "Own alighting, h"],
];
const PROMISES = [
  ["/max_headway_h", "minutes", "A bus at least every, min"],
  ["/max_wait_h", "minutes", "Longest wait, min"],
  ["/leave_by_h", "time", "All have left by"],
  ["/arrive_by_h", "time", "All have arrived by"],
];
const LINK_COLUMNS = [
  ["/id", "text", "Link"],
  ["/from_node", "text", "From"],
  ["/to_node", "text", "To"],
  ["/length_km", "number", "Length, km"],
  ["/speed_kmh", "interval", "Speed, km/h"],
  ["/capacity", "number", "Capacity"],
  ["/background_traffic", "interval", "Other traffic"],
];
const NODE_COLUMNS = [
  ["/id", "text", "Node"],
  ["/bays", "number", "Bays"],
  ["/alighting_bays", "number", "Set-down bays"],
  ["/shelter_capacity", "number", "Shelter places"],
];
const PLACE_COLUMNS = [["/id", "text", "Place"], ["/name", "text", "Name"], ...NODE_COLUMNS.slice(1)];
const LEVEL_COLUMNS = [
  ["/level", "text", "Level"],
  ["/people", "interval", "People"],
  ["/probability", "number", "Probability"],
];

export class ScenarioForm {
  /** Rows with faults are always shown, however long their list is. */
  constructor(scenario, faults) {
    this.scenario = scenario;
    this.faults = faults;
  }

  render() {
    return [
      element("p", { class: "hint" }, "Write an uncertain value as a range, such as 18 to 20. A time is in hours from the start, or once you give one, a time of day."),
      this.fields("", SETTINGS),
      element("div", { class: "fields", id: "start" }, nightFields(night, "The night begins")),
      element("h2", {}, "Fleet"),
      this.table("/vehicle_types", VEHICLE_COLUMNS, "vehicle type"),
      element("h2", {}, "Depots, drivers and prices"),
      this.list("/vehicle_types").map((bus, index) => this.terms(index, bus?.id)),
      element("h2", {}, "Destinations"),
      this.destinations(),
      element("h2", {}, "Venues and shelters"),
      this.list("/places").length > 0 && this.table("/places", PLACE_COLUMNS, "place"),
      this.table("/nodes", NODE_COLUMNS, "node"),
      element("h2", {}, "Lines"),
      this.table("/lines", LINE_COLUMNS, "line"),
      element("h2", {}, "Roads"),
      this.table("/links", LINK_COLUMNS, "link"),
      element("h2", {}, "Roads that change during the night"),
      this.table("/road_changes", CHANGE_COLUMNS, "road change"),
    ].flat().filter(Boolean);
  }

  terms(index, name) {
    const at = pointer("vehicle_types", index);
    const isOpen = DRIVER_COLUMNS.some(([column]) => valueAt(this.scenario, at + column) !== undefined);
    return element("details", { open: isOpen }, element("summary", {}, `Terms of ${name ?? index + 1}`), this.fields(at, DRIVER_COLUMNS));
  }

  list(at) {
    const value = valueAt(this.scenario, at);
    return Array.isArray(value) ? value : [];
  }

  isFaulty(at) {
    return this.faults.some((fault) => liesWithin(fault.pointer, at));
  }

  fields(at, columns) {
    const made = columns.map(([name, ...rest]) => field(this.scenario, at + name, ...rest));
    return element("div", { class: "fields" }, made);
  }

  table(at, columns, noun) {
    const [body, remark] = [element("tbody"), element("span", { class: "hint" })];
    let [sought, added] = ["", null];
    const row = (index) => {
      const name = `${noun} ${valueAt(this.scenario, `${at}/${index}${columns[0][0]}`) ?? index + 1}`;
      const cells = columns.map(([column, kind, label]) =>
        element("td", {}, boundInput(this.scenario, `${at}/${index}${column}`, kind, `${label} of ${name}`)),
      );
      const remove = button("Remove", () => change(`${at}/${index}`, undefined), "quiet");
      remove.setAttribute("aria-label", `Remove ${name}`);
      return element("tr", {}, cells, element("td", {}, remove));
    };
    const fill = () => {
      const items = this.list(at);
      const found = [...items.keys()].filter((index) => String(items[index]?.id ?? "").includes(sought));
      const shown = found.filter((n, rank) => rank < ROWS_SHOWN || n === added || this.isFaulty(`${at}/${n}`));
      body.replaceChildren(...shown.map(row));
      remark.textContent = shown.length < items.length ? ` Showing ${shown.length} of ${items.length}.` : "";
    };
    const change = (place, value) => {
      setAt(this.scenario, place, value);
      added = value && value.length - 1;
      fill();
      (value ? body.lastChild?.querySelector("input") : add)?.focus();
    };
    const add = button(`Add a ${noun}`, () => change(at, [...this.list(at), {}]), "quiet");
    const oninput = ({ target }) => {
      sought = target.value.trim();
      fill();
    };
    const search = element("input", { type: "search", placeholder: "Find by id", "aria-label": `Find a ${noun}`, oninput });
    const head = element("thead", {}, element("tr", {}, columns.map(([, , label]) => element("th", {}, label))));
    fill();
    const table = element("div", { class: "scroll" }, element("table", {}, head, body));
    return element("div", {}, this.list(at).length > ROWS_SHOWN && search, table, add, remark);
  }

  destinations() {
    const all = this.list("/destinations");
    const shown = [...all.keys()].filter((n) => n < DESTINATIONS_SHOWN || this.isFaulty(`/destinations/${n}`));
    const rest = all.length - shown.length;
    const remark = rest > 0 && element("p", { class: "hint" }, `${rest} more are in the JSON view.`);
    return element("div", {}, shown.map((index) => this.destination(index, all.length === 1)), remark);
  }

  destination(index, open) {
    const at = pointer("destinations", index);
    const { name, id, demand, paths } = valueAt(this.scenario, at) ?? {};
    const types = this.list("/vehicle_types").map((bus) => bus?.id);
    const ends = [["/name", "text", "Name"], ["/from_node", "text", "From node"], ["/to_node", "text", "To node"]];
    const shuttles = [["/to_nodes", "list", "Or to any of these nodes"], ...COMING, ...PROMISES];
    const fares = types.map((bus) => [pointer("fares", bus), "number", `Fare, ${bus}`]);
    const ranges = types.map((bus) => [pointer("preallocated", bus), "interval", `May commit, ${bus}`]);
    const hint = (text) => element("p", { class: "hint" }, text);
    return element(
      "details",
      { open: open || this.isFaulty(at) },
      element("summary", {}, String(name || id || "Unnamed")),
      this.fields(at, [...ends, ...shuttles, ...fares]),
      demand && !Array.isArray(demand)
        ? hint("The levels come from a history or a distribution, which is in the JSON view.")
        : this.table(`${at}/demand`, LEVEL_COLUMNS, "level"),
      paths?.length
        ? this.table(`${at}/paths`, [["/id", "text", "Path"], ["/links", "list", "Links"], ...ranges], "path")
        : hint("Routes are found between the two nodes."),
    );
  }
}
