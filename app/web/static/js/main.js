// Starting the page, and joining its controls to it.

import { answers, ask } from "./api.js";
import { byId, element, say, toast } from "./dom.js";
import { setUpViewMenu } from "./legend.js";
import { Page } from "./page.js";
import { fromLink, place } from "./query.js";
import { copyLink, downloadGpx } from "./sharing.js";
import { setUpSheet } from "./sheet.js";
import { day, sourcesSentence } from "./words.js";

const SLIDER_PAUSE_MS = 150;
const RETRY_MS = 3000;

function describe(city) {
  document.title = `${city.title}${city.fictional ? " (fictional)" : ""} · saferoutes`;
  byId("city-title").textContent = city.title;
  byId("fiction").hidden = !city.fictional;
  byId("data-date").textContent = `Data of ${day(city.as_of)}`;
  byId("sources").textContent = sourcesSentence(city.sources);
  byId("background-choice").hidden = !city.background;
  for (const radio of document.getElementsByName("mode")) radio.disabled = !city.modes.includes(radio.value);
}

function startFromHere(page) {
  const found = ({ coords: { latitude, longitude } }) => {
    if (!page.map.bounds.pad(0.05).contains([latitude, longitude])) return toast("You are outside this map.");
    page.setEnd("from", place(latitude, longitude, "My location"), { reframe: true });
    if (!page.query.to) page.map.goTo(page.query.from);
  };
  const failed = () => toast("Your location is not available. Search or tap instead.");
  navigator.geolocation.getCurrentPosition(found, failed, { enableHighAccuracy: true, timeout: 15_000 });
}

function joinControls(page) {
  document.addEventListener("change", ({ target: { name, value } }) => {
    if (["mode", "at", "aim", "view"].includes(name)) page.change({ [name]: value });
  });
  let sliding;
  byId("detour").oninput = ({ target: { valueAsNumber: detour } }) => {
    page.showDetour();
    clearTimeout(sliding);
    sliding = setTimeout(() => page.change({ detour }), SLIDER_PAUSE_MS);
  };
  byId("algorithm").append(...page.city.algorithms.map((name) => element("option", {}, name)));
  byId("algorithm").onchange = ({ target }) => page.change({ algorithm: target.value });
  byId("background").onchange = ({ target: { checked } }) => {
    const { credit } = page.city.background;
    byId("background-credit").textContent = checked && credit ? ` · ${credit}` : "";
    page.repaint();
  };
  byId("swap").onclick = () => {
    page.await(null);
    page.change({ from: page.query.to, to: page.query.from });
  };
  byId("reset").onclick = () => page.reset();
  byId("start-here").onclick = () => page.usePicked("from");
  byId("go-here").onclick = () => page.usePicked("to");
  byId("close-street").onclick = () => page.closeStreet();
  byId("share").onclick = copyLink;
  byId("gpx").onclick = () => downloadGpx(page.trip);
  byId("open-help").onclick = () => byId("help").showModal();
  byId("locate").onclick = () => startFromHere(page);
  byId("locate").hidden = !isSecureContext; // Browsers give no position to plain HTTP pages.
  document.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape" || byId("help").open) return;
    page.await(null);
    page.closeStreet();
  });
  // With both ends chosen, turning to another control gives up choosing one on the map.
  const stopAwaiting = ({ target }) => {
    const isElsewhere = !target.closest("#map, .end") && !document.activeElement.closest(".end");
    if (isElsewhere && page.query.from && page.query.to) page.await(null);
  };
  for (const type of ["click", "keyup"]) document.addEventListener(type, stopAwaiting);
  addEventListener("hashchange", () => page.open(fromLink(location.hash, page.city)));
}

/** A page that stays open overnight must not mix two runs. */
function followNewRuns(page) {
  let isChecking = false;
  const check = async () => {
    if (isChecking) return;
    isChecking = true;
    const city = await ask("city").catch(() => page.city);
    isChecking = false;
    if (city.run === page.city.run) return;
    describe(city);
    page.renew(city);
    toast("The scores have just been updated.");
  };
  answers.addEventListener("answer", ({ detail: run }) => run !== page.city.run && check());
  document.addEventListener("visibilitychange", () => document.hidden || check());
}

async function loadCity() {
  for (;;) {
    try {
      return await ask("city");
    } catch (refusal) {
      say("problem", refusal.message);
      await new Promise((resume) => setTimeout(resume, RETRY_MS));
    }
  }
}

const city = await loadCity();
describe(city);
setUpSheet();
setUpViewMenu();
const page = new Page(city);
joinControls(page);
page.open(fromLink(location.hash, city));
followNewRuns(page);
