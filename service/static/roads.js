// A network's links as lines of [lat, lon], as Leaflet takes them, its landmarks, and searches among both.
import { read } from "./api.js";
import { listed } from "./pointer.js";

export const networkPath = (name) => `v1/networks/${encodeURIComponent(name)}`;

export const KINDS = { station: "station", stadium: "stadium or hall", hospital: "hospital", school: "school", car_park: "car park", street: "street" };
const ONE_STREET_DEGREES = 0.03;
const pointsOf = (line) => listed(line).filter(Array.isArray).map(([lon, lat]) => [lat, lon]);
const folded = (text) => String(text).normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

export class Roads {
  /** Later sources replace the parts of earlier ones, as a scenario's do those of its network. */
  constructor(...sources) {
    this.names = null; // made at the first search
    const positions = new Map();
    for (const { id, lon, lat } of sources.flatMap((source) => listed(source.nodes)).filter(Boolean)) {
      if (Number.isFinite(lon + lat)) positions.set(String(id), [lat, lon]);
    }
    this.links = new Map(sources.flatMap((source) => listed(source.links)).filter(Boolean).map((link) => [String(link.id), link]));
    this.attribution = sources.findLast((source) => source.attribution)?.attribution;
    // Both directions of a street are one line on the map, and are closed together.
    const streets = new Map();
    for (const link of this.links.values()) {
      const [start, end] = [link.from_node, link.to_node].map((node) => positions.get(String(node)));
      if (!start || !end) continue;
      const line = [start, ...pointsOf(link.geometry), end];
      const key = [start, line[1], line.at(-2), end].map(String).sort().join();
      if (!streets.has(key)) streets.set(key, { line, links: [] });
      streets.get(key).links.push(link);
    }
    this.streets = [...streets.values()];
    this.landmarks = sources.flatMap((source) => listed(source.landmarks)).filter(Boolean).map(({ kind, name, lines }) => (
      { kind, name, lines: listed(lines).map(pointsOf) }
    ));
    this.sights = this.landmarks.filter(({ name, lines }) => name && lines[0]?.length === 1).map((each) => ({ ...each, at: each.lines[0][0] }));
  }

  /** Sights first, and then streets, whose names hold all of these words. */
  find(text, most) {
    const words = folded(text).split(/\s+/).filter(Boolean);
    this.names ??= [...this.sights, ...this.namedStreets()].map((each) => ({ ...each, key: folded(`${each.name} ${KINDS[each.kind]}`) }));
    return words.length ? this.names.filter(({ key }) => words.every((word) => key.includes(word))).slice(0, most) : [];
  }

  /** A name is there once for each part of town that has it. */
  namedStreets() {
    const found = new Map();
    for (const { line, links: [{ name, no_stopping }] } of this.streets) {
      const at = line[0].map((degrees, axis) => (degrees + line[1][axis]) / 2);
      if (name && !no_stopping) found.set([name, ...at.map((degrees) => Math.round(degrees / ONE_STREET_DEGREES))].join(), { kind: "street", name, at });
    }
    return found.values();
  }

  /** The nearest sight within so many metres, or else the nearest street. */
  nameAt(point, withinM) {
    const [sight] = this.sights.map(({ name, at }) => ({ name, metres: point.distanceTo(at) })).sort((a, b) => a.metres - b.metres);
    return sight?.metres <= withinM ? sight.name : this.nearest(point).street?.links[0].name;
  }

  /** The street nearest to a point, and how far off it is in degrees of latitude. */
  nearest({ lat, lng }) {
    const narrowing = Math.cos((lat * Math.PI) / 180);
    const flat = ([y, x]) => L.point((x - lng) * narrowing, y - lat);
    let best = { distance: Infinity };
    for (const street of this.streets) {
      for (let n = 1; n < street.line.length; n++) {
        const distance = L.LineUtil.pointToSegmentDistance(L.point(0, 0), flat(street.line[n - 1]), flat(street.line[n]));
        if (distance < best.distance) best = { street, distance };
      }
    }
    return best;
  }
}

/** `storedAt` is where the scenario's stored network is read, if it names one. */
export const roadsOf = async (scenario, storedAt, signal) =>
  new Roads(...(scenario.network ? [await read(storedAt, { signal })] : []), scenario);
