// The grid from above, live.

import { html, svg } from "../../dom.js";
import { createEquiplet, HORIZON_MINUTES } from "./equiplet.js";
import { layOut } from "./layout.js";
import { CART_WIDTH, createVehicle, vehicleOf } from "./vehicle.js";

const SMALLEST_SCALE = 0.7; // below it the words are too small to read
const LARGEST_SCALE = 1.3;
const DOCK_SPREAD = 150;
const KEY =
  `An equiplet's bar shows what is booked in the next ${HORIZON_MINUTES} minutes. ` +
  "A cart on the lanes shows its vehicle's number and the product on board.";

export function createDrawing({ drawing }, select) {
  const layout = layOut(drawing);
  const equiplets = layout.equiplets.map((place) => createEquiplet(place, select));
  const vehicles = layout.vehicles.map((place) => createVehicle(place, layout, select));
  const picture = svg(
    "svg",
    { class: "grid drawing", viewBox: `0 0 ${layout.width} ${layout.height}`, role: "group", "aria-label": "The grid" },
    svg("path", { class: "roads", d: layout.roads }),
    ...[...equiplets, ...vehicles].map((machine) => machine.element),
    ...vehicles.map((vehicle) => vehicle.cart),
  );
  // It shrinks to fit under the header, and scrolls once it cannot shrink further.
  const [least, most] = [SMALLEST_SCALE, LARGEST_SCALE].map((scale) => `${layout.height * scale}px`);
  picture.style.maxHeight = `clamp(${least}, 100vh - 16rem, ${most})`;
  picture.style.minWidth = `${layout.width * SMALLEST_SCALE}px`;

  function update(plant, selected) {
    const devices = new Map(plant.devices.map((device) => [device.name, device]));
    for (const equiplet of equiplets) equiplet.update(devices.get(equiplet.name), plant, selected);
    const docks = vehicles.map(({ name }) => vehicleOf(plant, name)).map(({ at, heading }) => heading ?? at);
    vehicles.forEach((vehicle, index) => {
      const together = vehicles.filter((_, other) => docks[other] === docks[index]);
      const gap = Math.min(CART_WIDTH + 2, DOCK_SPREAD / (together.length - 1));
      const shift = gap * (together.indexOf(vehicle) - (together.length - 1) / 2);
      vehicle.update(devices.get(vehicle.name), plant, selected, shift);
    });
  }

  const key = html("p", { class: "quiet key" }, KEY);
  return { element: html("div", {}, html("div", { class: "floor" }, picture), key), update };
}
