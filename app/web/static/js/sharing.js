// Taking a route elsewhere: as a link, or as GPX for a watch or another map.

import { element, toast } from "./dom.js";
import { day } from "./words.js";

const GPX = "http://www.topografix.com/GPX/1/1";
// XML has no way to write these, and anyone can edit a street's name.
const UNWRITABLE = /[\u0000-\u001f\ufffe\uffff]/g;

export async function copyLink() {
  try {
    await navigator.clipboard.writeText(location.href);
    toast("Link copied. It holds your start and destination.");
  } catch {
    prompt("Copy this link:", location.href); // Browsers keep the clipboard from plain HTTP pages.
  }
}

function gpxOf(trip) {
  const file = document.implementation.createDocument(GPX, "gpx");
  const node = (tag, ...children) => {
    const made = file.createElementNS(GPX, tag);
    made.append(
      ...children.map((child) => (typeof child === "string" ? child.replace(UNWRITABLE, " ") : child)),
    );
    return made;
  };
  const point = (tag, lat, lon, ...children) => {
    const made = node(tag, ...children);
    made.setAttribute("lat", lat.toFixed(6));
    made.setAttribute("lon", lon.toFixed(6));
    return made;
  };
  const { geometry, properties, title } = trip.chosen;
  const name = `${trip.fictional ? "FICTIONAL: " : ""}${trip.query.from.name} to ${trip.query.to.name}`;
  const about = `${title} route. Scores of ${day(trip.as_of)}, estimated from reports. © OpenStreetMap contributors.`;
  const track = node("trkseg", ...geometry.coordinates.map(([lon, lat]) => point("trkpt", lat, lon)));
  file.documentElement.setAttribute("version", "1.1");
  file.documentElement.setAttribute("creator", "saferoutes");
  file.documentElement.append(
    node("metadata", node("name", name), node("desc", about)),
    ...properties.directions.map(({ lat, lon, text }) => point("wpt", lat, lon, node("name", text))),
    node("trk", node("name", name), track),
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${new XMLSerializer().serializeToString(file)}\n`;
}

export function downloadGpx(trip) {
  const href = URL.createObjectURL(new Blob([gpxOf(trip)], { type: "application/gpx+xml" }));
  element("a", { href, download: "route.gpx" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
