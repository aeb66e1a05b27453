// What the timber mill adds to the console.

import { html } from "../../dom.js";
import { createPanel } from "./panel.js";
import { createPanelList, panelLink } from "./panels.js";

export { createDrawing } from "./drawing.js";
export const workpiece = { noun: "Panel", link: panelLink };
export const views = {
  panels: { title: "Panels", create: (context) => (context.item ? createPanel(context) : createPanelList(context)) },
};

// The drawing is a black tangle without its styles, so wait for them.
await new Promise((settled) => {
  const href = new URL("mill.css", import.meta.url);
  document.head.append(html("link", { rel: "stylesheet", href, load: settled, error: settled }));
});
