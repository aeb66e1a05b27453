// The list of panels, with search and export.

import { get, keepFresh, withQuery } from "../../api.js";
import { html } from "../../dom.js";
import { plantTime } from "../../format.js";
import { button, card, choice, errorLine, field, table, toolbar } from "../../widgets.js";

const PAGE = 50;
const VERDICTS = [["", "All"], ["good", "Good"], ["rejected", "Rejected"], ["held", "Held"]];

export const panelLink = (serial) => `#/panels/${serial}`;
export const verdictOf = (panel) => panel.verdict ?? "in\u00a0the\u00a0plant";

const COLUMNS = {
  Panel: (panel) => html("a", { href: panelLink(panel.serial) }, panel.id),
  Serial: (panel) => panel.serial,
  Verdict: verdictOf,
  "Patches, top + bottom": (panel) => panel.top_patches == null ? "" : `${panel.top_patches} + ${panel.bottom_patches}`,
  Scanned: (panel) => plantTime(panel.scanned_at),
  Left: (panel) => plantTime(panel.left_at),
  Reason: (panel) => panel.reason,
};

export function createPanelList({ query, signal }) {
  const pageStarts = []; // the `before` of each page that was turned to
  let lastSerial;
  const search = html("input", { type: "search", maxlength: 100, value: query.get("q"), input: applyFilter });
  const verdict = choice(VERDICTS, { change: applyFilter });
  verdict.value = query.get("verdict") ?? "";
  const filter = () => ({ q: search.value, verdict: verdict.value });
  const exportLink = html("a", { class: "button", download: "panels.csv" }, "Export CSV");
  const newer = button("Newer", () => turnPage(() => pageStarts.pop()));
  const older = button("Older", () => turnPage(() => pageStarts.push(lastSerial)));
  const panels = table(COLUMNS, (panel) => panel.serial, "No panel matches.");
  const problem = errorLine();

  function turnPage(turn) {
    turn();
    refresh();
  }

  function applyFilter() {
    pageStarts.length = 0;
    history.replaceState(null, "", withQuery("#/panels", filter()));
    refresh();
  }

  function load() {
    exportLink.href = withQuery("/api/panels.csv", filter());
    // One more than a page tells whether there is an older one.
    return get("/api/panels", { ...filter(), before: pageStarts.at(-1), limit: PAGE + 1 });
  }

  function show(answer) {
    const page = answer.panels.slice(0, PAGE);
    panels.show(page);
    lastSerial = page.at(-1)?.serial;
    newer.disabled = !pageStarts.length;
    older.disabled = answer.panels.length <= PAGE;
  }

  const refresh = keepFresh({ load, show, problem, everyMs: 3000, signal });
  const filters = toolbar(field("Search by id", search), field("Verdict", verdict), exportLink, newer, older);
  panels.element.classList.add("live");
  return { element: card("Panels", filters, problem, panels.element) };
}
