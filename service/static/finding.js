// The search for a sight or a street on the map.
import { button, byId, element, on } from "./dom.js";
import { KINDS } from "./roads.js";

const MOST_FOUND = 8;
const CLOSE_ZOOM = 16;
const [input, list] = [byId("find"), byId("found")];

/** `mapNow` gives the map. `onChosen` gets the point and the name of what is chosen. */
export function offerSearch(mapNow, onChosen) {
  const row = ({ kind, name, at }) => {
    const show = () => mapNow().leaflet.setView(at, Math.max(mapNow().leaflet.getZoom(), CLOSE_ZOOM), { animate: false });
    const choose = () => {
      show();
      input.value = "";
      list.replaceChildren();
      onChosen(L.latLng(at), name);
      input.focus({ preventScroll: true });
    };
    const use = button("Place here", choose, "quiet");
    use.setAttribute("aria-label", `Place at ${name}`);
    return element("li", {}, button(`${name} (${KINDS[kind] ?? kind})`, show, "quiet"), use);
  };
  on(input, "input", () => {
    const found = mapNow().roads.find(input.value, MOST_FOUND).map(row);
    list.replaceChildren(...(found.length || !input.value.trim() ? found : [element("li", { class: "hint" }, "Nothing on this map has that name.")]));
  });
  on(input, "keydown", ({ key }) => key === "Enter" && list.querySelector("button")?.click());
}
