// The Leaflet map: its layers, the two pins, and keeping things in the part that the panels leave free.

import { byId, element, icon } from "./dom.js";
import { addLabels } from "./labels.js";
import { StreetLayer } from "./streets.js";

const MOST_ZOOM = 19;
const CLOSE_ZOOM = 16;
const TAP_RADIUS_PX = 22;
const DOUBLE_TAP_MS = 220;
const PINS = {
  from: {
    title: "Start",
    iconAnchor: [22, 22],
    draw: () => element("span", { className: "end-mark start" }),
  },
  to: { title: "Destination", iconAnchor: [22, 40], draw: () => icon("pin") },
};

const latLng = ({ lat, lon }) => L.latLng(lat, lon);
const boundsOf = ([west, south, east, north]) => L.latLngBounds([south, west], [north, east]);

export class CityMap {
  #pins = {};
  #spot = L.layerGroup();

  /** `onPick` gets `{ lat, lon, within_m }`, and `onDrag` the end's name as well. */
  constructor(city, { onPick, onDrag }) {
    const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.bounds = boundsOf(city.bbox);
    this.heart = boundsOf(city.heart_bbox);
    this.leaflet = L.map("map", {
      zoomControl: false,
      attributionControl: false,
      maxZoom: MOST_ZOOM,
      zoomSnap: 0.25,
      wheelPxPerZoomLevel: 90,
      zoomAnimation: !isStill,
      fadeAnimation: !isStill,
    });
    this.leaflet.setMinZoom(Math.max(Math.min(this.leaflet.getBoundsZoom(this.bounds) - 2, 13), 1));
    this.streets = new StreetLayer({ bounds: this.bounds.pad(0.2), zIndex: 2 });
    this.background =
      city.background &&
      L.tileLayer(city.background.url, {
        className: "background",
        maxZoom: MOST_ZOOM,
        referrerPolicy: "strict-origin",
        zIndex: 1,
      });
    this.leaflet.addLayer(this.streets).addLayer(this.#spot);
    addLabels(this.leaflet, this.streets);
    this.#listenForPicks(onPick);
    for (const [end, { title, iconAnchor, draw }] of Object.entries(PINS)) {
      const pinIcon = L.divIcon({ html: draw(), className: `pin ${end}`, iconSize: [44, 44], iconAnchor });
      const pin = L.marker([0, 0], {
        icon: pinIcon,
        title,
        draggable: true,
        keyboard: false,
        zIndexOffset: 1000,
      });
      this.#pins[end] = pin.on("dragend", () => onDrag(end, this.#around(pin.getLatLng())));
    }
    byId("zoom-in").onclick = () => this.#zoomBy(1);
    byId("zoom-out").onclick = () => this.#zoomBy(-1);
  }

  setLook(palette, hasBackground) {
    this.streets.setLook(palette, hasBackground);
    if (hasBackground) this.background.addTo(this.leaflet);
    else this.background?.remove();
  }

  showPins(query) {
    for (const [end, pin] of Object.entries(this.#pins)) {
      if (query[end]) pin.setLatLng(latLng(query[end])).addTo(this.leaflet);
      else pin.remove();
    }
  }

  /** Outline a GeoJSON line or a `{ lat, lon }`. With neither, nothing is outlined. */
  highlight(shape, palette, colour = null) {
    this.#spot.clearLayers();
    if (!shape) return;
    const line = shape.coordinates && L.GeoJSON.coordsToLatLngs(shape.coordinates);
    for (const [color, weight] of [
      [palette.casing, 14],
      [palette.core, 10],
      [colour ?? palette.core, 6],
    ]) {
      const style = { color, weight, interactive: false };
      this.#spot.addLayer(
        line ? L.polyline(line, style) : L.circleMarker(latLng(shape), { ...style, radius: 2 }),
      );
    }
  }

  /** Jump to `points`, or to the heart of the city unless they lie in it. */
  start(points) {
    const areInCity = points.length && this.bounds.pad(0.1).contains(L.latLngBounds(points));
    this.frame(areInCity ? points : this.heart, { animate: false, margin: areInCity ? undefined : 4 });
  }

  frame(bounds, { animate = true, margin = 36 } = {}) {
    this.leaflet.fitBounds(bounds, { ...this.#padding(margin), maxZoom: CLOSE_ZOOM + 1, animate });
  }

  /** Frame `bounds`, unless they are in plain view already. */
  reveal(bounds) {
    const free = this.#freeArea();
    const corners = [bounds.getNorthWest(), bounds.getSouthEast()];
    if (!corners.every((corner) => free.contains(this.leaflet.latLngToContainerPoint(corner))))
      this.frame(bounds);
  }

  goTo(place) {
    const maxZoom = Math.max(this.leaflet.getZoom(), CLOSE_ZOOM);
    this.leaflet.fitBounds(latLng(place).toBounds(1), { ...this.#padding(0), maxZoom });
  }

  /** Slide the map just enough that no panel hides `place`. */
  uncover(place) {
    this.leaflet.panInside(latLng(place), this.#padding(20));
  }

  #freeArea() {
    const { left, top, right, bottom } = byId("stage").getBoundingClientRect();
    return L.bounds([left, top], [right, bottom]);
  }

  #padding(margin) {
    const free = this.#freeArea();
    const hasRoom = free.getSize().y > 200;
    const [side, above, below] = hasRoom
      ? [margin, margin * 1.4, margin + byId("legend").offsetHeight]
      : [0, 0, 0];
    return {
      paddingTopLeft: free.min.add([side, above]),
      paddingBottomRight: this.leaflet
        .getSize()
        .subtract(free.max)
        .add([side * 1.7, below]),
    };
  }

  #zoomBy(steps) {
    this.leaflet.setZoomAround(this.#freeArea().getCenter(), Math.round(this.leaflet.getZoom()) + steps);
  }

  #around(point) {
    const beside = this.leaflet.latLngToContainerPoint(point).add([TAP_RADIUS_PX, 0]);
    const radius = point.distanceTo(this.leaflet.containerPointToLatLng(beside));
    return {
      lat: point.lat,
      lon: point.wrap().lng,
      within_m: Math.round(Math.min(Math.max(radius, 5), 1000)),
    };
  }

  #listenForPicks(onPick) {
    let waiting;
    // The first tap of a double tap, which zooms, must pick nothing.
    this.leaflet.on("click", ({ latlng }) => {
      clearTimeout(waiting);
      waiting = setTimeout(() => onPick(this.#around(latlng)), DOUBLE_TAP_MS);
    });
    this.leaflet.on("dblclick zoomstart", () => clearTimeout(waiting));
    byId("map").addEventListener("keydown", ({ key }) => {
      if (key === "Enter")
        onPick(this.#around(this.leaflet.containerPointToLatLng(this.#freeArea().getCenter())));
    });
  }
}
