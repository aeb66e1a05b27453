// The box that stands for a machine in any drawing: its name and its condition.

import { conditionOf } from "./condition.js";
import { pressable, setAttributes, setText, svg } from "./dom.js";
import { fillOf } from "./legend.js";

export function machineBox({ name, label, x, y, width, height, statusAt = [9, 27] }, select, ...children) {
  const [statusX, statusY] = statusAt;
  const swatch = svg("rect", { class: "swatch", x: statusX, y: statusY, width: 16, height: 16 });
  const words = svg("text", { class: "words", x: statusX + 22, y: statusY + 13 });
  const element = svg(
    "g",
    { ...pressable(() => select(name)), class: "station", transform: `translate(${x} ${y})`, "data-name": name },
    svg("rect", { class: "ring", x: -4, y: -4, width: width + 8, height: height + 8, rx: 7 }),
    svg("rect", { class: "box", width, height, rx: 4 }),
    svg("text", { class: "name", x: 9, y: 20 }, label),
    swatch,
    words,
    ...children,
  );

  /** `details` tell a screen reader what the box shows besides. */
  function update(device, plant, selected, ...details) {
    const condition = conditionOf(device, plant.alarms);
    setAttributes(element, {
      "data-condition": condition.tone,
      "aria-label": `${name}: ${[condition.words, ...details].filter(Boolean).join(", ")}`,
      "aria-pressed": String(selected === name),
    });
    setAttributes(swatch, { fill: fillOf(condition.pattern) });
    setText(words, condition.words);
  }

  return { element, update };
}
