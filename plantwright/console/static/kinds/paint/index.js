// What the painting cell adds to the console.

import { cellWith } from "../../arms/cell.js";

export const { workpiece, views, createDrawing, createCards } = cellWith({ task: "stroke", figure: "penalty_s" });
