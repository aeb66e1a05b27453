// One machine in the drawing: its name, condition and progress.

import { conditionOf } from "../../condition.js";
import { pressable, setAttributes, setText, svg } from "../../dom.js";
import { fillOf } from "../../legend.js";

/** Gives the share of the work that is done. A machine reports only what is left, and only when a step ends. */
function progressMeter() {
  let workpiece, total, remaining, reportedAt;
  return (device, now) => {
    if (device.workpiece !== workpiece) [workpiece, total, remaining] = [device.workpiece, 0, null];
    if (device.remaining_s !== remaining || device.activity !== "working") reportedAt = now;
    remaining = device.remaining_s;
    if (!workpiece || !remaining) return workpiece ? 1 : 0;
    total = Math.max(total, remaining + (total ? 0 : device.progress * device.step_s));
    return 1 - (remaining - Math.min(now - reportedAt, device.step_s)) / total;
  };
}

export function createStation(station, select) {
  const { name, line, role, x, y, width, height } = station;
  const isBuffer = role === "buffer";
  const [statusX, statusY] = isBuffer ? [80, 8] : [9, 27];
  const swatch = svg("rect", { class: "swatch", x: statusX, y: statusY, width: 16, height: 16 });
  const words = svg("text", { class: "words", x: statusX + 22, y: statusY + 13 });
  const count = svg("text", { class: "count", x: width - 8, y: 20 });
  const bar = svg("rect", { class: "progress", x: 9, y: height - 10, height: 5 });
  const element = svg(
    "g",
    { ...pressable(() => select(name)), class: "station", transform: `translate(${x} ${y})`, "data-name": name },
    svg("rect", { class: "ring", x: -4, y: -4, width: width + 8, height: height + 8, rx: 7 }),
    svg("rect", { class: "box", width, height, rx: 4 }),
    svg("text", { class: "name", x: 9, y: 20 }, line ? name.slice(line.length + 1) : name),
    swatch,
    words,
    count,
    bar,
  );
  const shareDone = progressMeter();

  function update(device, plant, selected) {
    const condition = conditionOf(device, plant.alarms);
    setAttributes(element, {
      "data-condition": condition.tone,
      "aria-label": `${name}: ${condition.words}`,
      "aria-pressed": String(selected === name),
    });
    setAttributes(swatch, { fill: fillOf(condition.pattern) });
    setText(words, condition.words);
    if (isBuffer) {
      setText(count, `${device.stacks.flat().length} of ${plant.drawing.stacks * plant.drawing.stack_height} places`);
      return;
    }
    setText(count, role === "robot" && device.workpiece && device.progress ? `${device.progress} set` : "");
    setAttributes(bar, { width: Math.max(0, Math.round(shareDone(device, plant.seconds) * (width - 18))) });
  }

  return { element, update };
}
