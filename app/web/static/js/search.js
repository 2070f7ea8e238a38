// A field for one end of the trip, with suggestions: the ARIA combobox pattern.

import { Enquiry } from "./api.js";
import { byId, element, icon } from "./dom.js";
import { parsePoint, place } from "./query.js";

const PAUSE_MS = 120;
const KINDS = { stop: "bus stop", police: "police station" };

export class PlaceField {
  #list = byId("suggestions");
  #enquiry = new Enquiry();
  #places = [];
  #active = -1;
  #timer;
  #name = "";

  /** `onPlace` gets the chosen place, or null when the field has been emptied. */
  constructor(id, onPlace) {
    this.input = byId(id);
    this.onPlace = onPlace;
    this.input.addEventListener("focus", () => this.input.select());
    this.input.addEventListener("blur", () => this.#leave());
    this.input.addEventListener("keydown", (event) => this.#onKey(event));
    this.input.addEventListener("input", () => {
      this.#cancel();
      this.#timer = setTimeout(() => this.#suggest(), PAUSE_MS);
    });
    // A press on the list must not take the focus, or the list would close before the click.
    this.#list.addEventListener("mousedown", (event) => event.preventDefault());
  }

  show(chosen) {
    const name = chosen?.name ?? "";
    if (name !== this.#name) this.input.value = this.#name = name;
  }

  async #suggest() {
    const text = this.input.value.trim();
    if (!text) return this.#close();
    const point = parsePoint(text);
    if (point) return this.#open([{ ...point, kind: "position" }]);
    const result = await this.#enquiry.ask("places", { q: text, limit: 6 });
    if (!result) return;
    const places = (result.answer?.features ?? []).map(
      ({
        geometry: {
          coordinates: [lon, lat],
        },
        properties,
      }) => ({
        ...place(lat, lon, properties.name),
        kind: KINDS[properties.kind] ?? properties.kind,
      }),
    );
    this.#open(places, result.refusal?.message ?? "No place has that name. Try a landmark, or tap the map.");
  }

  #open(places, otherwise) {
    this.#places = places;
    const rows = places.map((found, index) =>
      element(
        "li",
        { id: `suggestion-${index}`, role: "option", onclick: () => this.#choose(found) },
        icon("pin"),
        element("span", {}, found.name),
        element("small", {}, found.kind),
      ),
    );
    this.#list.replaceChildren(
      ...(rows.length ? rows : [element("li", { role: "option", ariaDisabled: true }, otherwise)]),
    );
    this.#list.hidden = false;
    this.input.ariaExpanded = true;
    this.#activate(-1);
  }

  #cancel() {
    clearTimeout(this.#timer);
    this.#enquiry.cancel();
    this.#activate(-1);
  }

  #close() {
    this.#cancel();
    this.#places = [];
    this.#list.hidden = true;
    this.input.ariaExpanded = false;
  }

  #activate(index) {
    this.#active = index;
    const rows = [...this.#list.children];
    rows.forEach((row, at) => (row.ariaSelected = at === index));
    rows[index]?.scrollIntoView({ block: "nearest" });
    if (index < 0) this.input.removeAttribute("aria-activedescendant");
    else this.input.setAttribute("aria-activedescendant", rows[index].id);
  }

  #choose(found) {
    this.#close();
    this.input.value = this.#name = found.name;
    this.onPlace(found);
  }

  /** The field never goes on showing words that are not the end of the trip. */
  #leave() {
    this.#close();
    if (this.#name && !this.input.value.trim()) this.onPlace(null);
    else this.input.value = this.#name;
  }

  async #onKey(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const count = this.#places.length;
    if (step && count) {
      event.preventDefault();
      this.#activate(this.#active < 0 && step < 0 ? count - 1 : (this.#active + step + count) % count);
    } else if (event.key === "Escape" && !this.#list.hidden) {
      event.stopPropagation();
      this.#close();
    } else if (event.key === "Enter" && !event.isComposing) {
      if (this.#active >= 0) return this.#choose(this.#places[this.#active]);
      if (this.input.value === this.#name) return;
      // The list may still be for fewer letters than have been typed.
      this.#close();
      await this.#suggest();
      if (this.#places.length) this.#choose(this.#places[0]);
    }
  }
}
