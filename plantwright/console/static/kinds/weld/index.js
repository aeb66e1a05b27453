// What the stud-welding cell adds to the console.

import { cellWith } from "../../arms/cell.js";

export const { workpiece, views, createDrawing, createCards } = cellWith({ task: "stud", figure: "effort" });
