// What lies under everything else: water, railways, roads and names, drawn from the network alone.

const STYLES = {
  water: { colour: "#b9d9ee", width: 1 },
  river: { colour: "#b9d9ee", width: 3 },
  railway: { colour: "#55616e", width: 1, dashes: [6, 4] },
  lane: { colour: "#b3bcc6", width: 1, fromZoom: 12.5 },
  road: { colour: "#8794a1", width: 1.8 },
};
const SIGHTS = {
  stadium: { colour: "#007a58", fromZoom: 12 },
  station: { colour: "#06395a", fromZoom: 13 },
  hospital: { colour: "#b04a00", fromZoom: 13 },
  school: { colour: "#7a5c00", fromZoom: 15 },
  car_park: { colour: "#0072b2", fromZoom: 15 },
};
const FEW_STREETS = 5000; // On a map with fewer, everything shows at any zoom.
const LEAST_ROAD_KMH = 35;
const STREET_NAMES_FROM_ZOOM = 14;
const NAME_EVERY_PX = 350;

/** Lines in pixels at zoom 0, with the box round them. */
function shape(lines, name) {
  const own = lines.map((line) => line.map((point) => L.CRS.EPSG3857.latLngToPoint(L.latLng(point), 0)));
  return { lines: own, name, box: L.bounds(own.flat()) };
}

export function addBackdrop(leaflet, roads) {
  const shapes = Object.fromEntries(Object.keys(STYLES).map((style) => [style, []]));
  for (const { kind, lines } of roads.landmarks) if (lines.flat().length > 1) shapes[kind]?.push(shape(lines));
  for (const { line, links: [{ name, speed_kmh }] } of roads.streets) {
    shapes[[speed_kmh].flat().at(-1) < LEAST_ROAD_KMH ? "lane" : "road"].push(shape([line], name));
  }
  const shows = ({ fromZoom = 0 }, zoom) => zoom >= fromZoom || roads.streets.length < FEW_STREETS;
  const options = { maxZoom: 20, updateWhenIdle: false, updateWhenZooming: false, keepBuffer: 4 };
  const Tiles = L.GridLayer.extend({ options, createTile: (at) => tile(at, shapes, shows) });
  new Tiles().addTo(leaflet);
  const names = leaflet.createPane("names").appendChild(document.createElement("canvas"));
  leaflet.on("zoomstart", () => (names.hidden = true));
  leaflet.on("moveend resize", () => drawNames(names, leaflet, roads.sights, [...shapes.road, ...shapes.lane], shows));
}

function sized(canvas, { x, y }) {
  Object.assign(canvas, { width: x * devicePixelRatio, height: y * devicePixelRatio, hidden: false });
  Object.assign(canvas.style, { width: `${x}px`, height: `${y}px` });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(pen, { lineJoin: "round", lineCap: "round" });
}

function tile({ x, y, z }, shapes, shows) {
  const [canvas, scale, corner] = [document.createElement("canvas"), 2 ** z, L.point(x, y).multiplyBy(256)];
  const pen = sized(canvas, L.point(256, 256));
  const view = L.bounds(corner.subtract([8, 8]).divideBy(scale), corner.add([264, 264]).divideBy(scale));
  const trace = ({ lines }) => lines.forEach((line) => line.forEach((at, n) => pen[n ? "lineTo" : "moveTo"](at.x * scale - corner.x, at.y * scale - corner.y)));
  for (const [name, style] of Object.entries(STYLES).filter(([, style]) => shows(style, z))) {
    const seen = shapes[name].filter(({ box }) => box.intersects(view));
    Object.assign(pen, { strokeStyle: style.colour, fillStyle: style.colour, lineWidth: style.width * (1 + Math.max(0, z - 15) * 0.7) });
    pen.setLineDash(style.dashes ?? []);
    for (const area of name === "water" ? seen.filter(({ lines }) => lines.every((line) => line[0].equals(line.at(-1)))) : []) {
      pen.beginPath();
      trace(area);
      pen.fill("evenodd");
    }
    pen.beginPath();
    seen.forEach(trace);
    pen.stroke();
  }
  return canvas;
}

/** Each goes where it covers none that came before it. */
function drawNames(canvas, leaflet, sights, streets, shows) {
  const [size, zoom, corner] = [leaflet.getSize(), leaflet.getZoom(), leaflet.getPixelBounds().min];
  const [pen, scale, screen, taken] = [sized(canvas, size), 2 ** zoom, L.bounds([0, 0], size), []];
  L.DomUtil.setPosition(canvas, leaflet.containerPointToLayerPoint([0, 0]));
  Object.assign(pen, { font: "11px system-ui, sans-serif", textAlign: "center", textBaseline: "middle", strokeStyle: "#fff", lineWidth: 3 });
  const write = (name, at, angle, colour) => {
    const half = pen.measureText(name).width / 2;
    const reach = [Math.abs(Math.cos(angle)) * half + 7, Math.abs(Math.sin(angle)) * half + 7];
    const box = L.bounds(at.subtract(reach), at.add(reach));
    if (taken.some((other) => other.box.intersects(box) || (other.name === name && other.at.distanceTo(at) < NAME_EVERY_PX))) return false;
    pen.save();
    pen.translate(at.x, at.y);
    pen.rotate(angle);
    pen.strokeText(name, 0, 0);
    Object.assign(pen, { fillStyle: colour }).fillText(name, 0, 0);
    pen.restore();
    return taken.push({ name, at, box });
  };
  for (const [kind, style] of Object.entries(SIGHTS).filter(([, style]) => shows(style, zoom))) {
    for (const { name, at } of sights.filter((each) => each.kind === kind)) {
      const point = leaflet.latLngToContainerPoint(at);
      if (screen.contains(point) && write(name, point.add([0, 14]), 0, style.colour)) Object.assign(pen, { fillStyle: style.colour }).fillRect(point.x - 3, point.y - 3, 6, 6);
    }
  }
  const view = L.bounds(corner.divideBy(scale), corner.add(size).divideBy(scale));
  for (const { name, lines: [line] } of shows({ fromZoom: STREET_NAMES_FROM_ZOOM }, zoom) ? streets.filter(({ name, box }) => name && box.intersects(view)) : []) {
    const [from, to] = [line[(line.length - 2) >> 1], line[((line.length - 2) >> 1) + 1]];
    const at = from.add(to).multiplyBy(scale / 2).subtract(corner);
    const isLongEnough = line[0].distanceTo(line.at(-1)) * scale > 3 * name.length;
    if (isLongEnough && screen.contains(at)) write(name, at, Math.atan((to.y - from.y) / (to.x - from.x || 1e-12)), "#3c4753");
  }
}
