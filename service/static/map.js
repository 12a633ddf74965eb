// The map. It takes no tiles from outside: the network is all there is to draw.
import { addBackdrop } from "./backdrop.js";
import { element } from "./dom.js";

const COLOURS = { join: "#1b2530", route: "#0072b2", closed: "#b04a00" };
const PICK_WITHIN_PX = 24;

export class RoadMap {
  /** `onPick` gets a point that was clicked, or the centre when Enter is pressed. */
  constructor(container, roads, onPick) {
    const canvas = element("div", { class: "road-map", role: "application", "aria-label": "Map", "aria-describedby": "map-keys" });
    container.replaceChildren(canvas);
    this.roads = roads;
    // One canvas a screen wider than the view, so that a drag only moves a finished picture.
    this.leaflet = L.map(canvas, { renderer: L.canvas({ padding: 0.5 }), zoomSnap: 0.5, maxZoom: 20, fadeAnimation: false, keyboardPanDelta: 20 });
    this.leaflet.attributionControl.setPrefix(false);
    if (roads.attribution) this.leaflet.attributionControl.addAttribution(element("span", {}, roads.attribution).outerHTML);
    L.control.scale({ imperial: false }).addTo(this.leaflet);
    this.bounds = L.latLngBounds(roads.streets.flatMap(({ line }) => line));
    addBackdrop(this.leaflet, roads);
    this.leaflet.fitBounds(this.bounds);
    const layer = () => L.layerGroup().addTo(this.leaflet);
    this.routes = layer();
    this.closed = layer();
    this.joins = layer();
    this.places = layer();
    this.moving = L.canvas(); // so that playing does not draw the roads again
    this.leaflet.on("click", ({ latlng }) => onPick(latlng));
    canvas.append(element("div", { class: "crosshair" }));
    canvas.addEventListener("keydown", ({ key, target }) => key === "Enter" && target === canvas && onPick(this.leaflet.getCenter()));
    new ResizeObserver(() => canvas.clientWidth && this.resized()).observe(canvas);
  }

  /** A map that was made while hidden had no size to fit the roads into. */
  resized() {
    const wasHidden = !this.leaflet.getSize().x;
    this.leaflet.invalidateSize({ pan: false });
    if (wasHidden) this.leaflet.fitBounds(this.bounds);
  }

  remove() {
    this.leaflet.remove();
  }

  /** The street under a point, if there is one. */
  streetAt(point) {
    const { street, distance } = this.roads.nearest(point);
    const away = this.leaflet.project([point.lat + distance, point.lng]).distanceTo(this.leaflet.project(point));
    return away <= PICK_WITHIN_PX ? street : null;
  }

  /** So many pixels, where a point is. */
  metresIn(pixels, point) {
    return this.leaflet.unproject(this.leaflet.project(point).add([pixels, 0])).distanceTo(point);
  }

  /** With `onMoved`, they can be dragged. A click on one counts as a click at its very point. */
  showPlaces(places, onMoved) {
    this.places.clearLayers();
    for (const { id, name, lon, lat, isVenue, isNode } of places.filter(({ lon, lat }) => Number.isFinite(lon + lat))) {
      const html = element("span", { class: isVenue ? "venue" : "goal" }, String(name || id));
      const draggable = Boolean(onMoved) && !isNode;
      L.marker([lat, lon], { icon: L.divIcon({ html, className: "place", iconSize: [16, 16] }), interactive: draggable, draggable, bubblingMouseEvents: true, keyboard: false })
        .on("dragend", ({ target }) => onMoved(id, target.getLatLng()))
        .addTo(this.places);
    }
  }

  /** Each is a line from a place to where a bus stops for it. */
  showJoins(lines) {
    this.joins.clearLayers();
    L.polyline(lines, { color: COLOURS.join, weight: 2, dashArray: "2 5", interactive: false }).addTo(this.joins);
    lines.forEach(([, kerb]) => L.circleMarker(kerb, { radius: 4, color: "#fff", weight: 1, fillColor: COLOURS.join, fillOpacity: 1, interactive: false }).addTo(this.joins));
  }

  /** Lines from stop to stop, in place of those shown before. The view stays. */
  showLines(lines) {
    this.routes.clearLayers();
    L.polyline(lines, { color: COLOURS.route, weight: 3, dashArray: "8 6", interactive: false }).addTo(this.routes);
  }

  showRoutes(lines) {
    const routes = L.polyline(lines, { color: COLOURS.route, weight: 4, interactive: false }).addTo(this.routes);
    if (lines.length) {
      this.bounds = routes.getBounds().pad(0.25);
      this.leaflet.fitBounds(this.bounds, { animate: false });
    }
  }

  showClosed(streets) {
    this.closed.clearLayers();
    L.polyline(streets.map(({ line }) => line), { color: COLOURS.closed, weight: 6, dashArray: "2 9", interactive: false }).addTo(this.closed);
  }
}
