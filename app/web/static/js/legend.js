// The legend, and the menu of views.

import { VIEWS } from "./colours.js";
import { byId, element } from "./dom.js";

function swatch(background, labels, className = "") {
  const texts = labels.map((label) => element("span", {}, label));
  return element("div", { className }, element("i", { style: { background } }), element("p", {}, ...texts));
}

export function showLegend(palette) {
  const scale = palette.view.levels?.map(({ colour, label }) => swatch(palette.levels[colour], [label])) ?? [
    swatch(palette.gradient, ["0 Less safe", "Safer 15"]),
  ];
  byId("legend").replaceChildren(
    element("div", { className: "scale" }, ...scale),
    swatch("", ["Little known"], "thin"),
  );
}

export function setUpViewMenu() {
  const [button, menu] = [byId("open-views"), byId("views")];
  const choices = Object.entries(VIEWS).map(([value, { title, detail }]) =>
    element(
      "label",
      {},
      element("input", { type: "radio", name: "view", value }),
      element("span", {}, title, element("small", {}, detail)),
    ),
  );
  menu.firstElementChild.append(...choices);

  const show = (isOpen) => {
    menu.hidden = !isOpen;
    button.ariaExpanded = isOpen;
  };
  button.onclick = () => show(menu.hidden);
  // Caught on its way down, so that a tap that closes the menu does not also pick a street.
  const closeFromOutside = (event) => {
    if (menu.hidden || menu.contains(event.target) || button.contains(event.target)) return;
    show(false);
    if (byId("map").contains(event.target)) event.stopPropagation();
  };
  document.addEventListener("click", closeFromOutside, { capture: true });
  menu.parentElement.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || menu.hidden) return;
    event.stopPropagation();
    show(false);
    button.focus();
  });
}
