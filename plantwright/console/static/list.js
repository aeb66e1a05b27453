// A list of what the plant has made, with search, pages and export.

import { get, keepFresh, withQuery } from "./api.js";
import { html } from "./dom.js";
import { capitalised } from "./format.js";
import { button, card, choice, errorLine, field, table, toolbar } from "./widgets.js";

const PAGE = 50;

/** `route` names the view, the API's path and the list in its answer alike. `among` is the filter's name. */
export function createList({ route, noun, columns, verdicts, among = "verdict", isSearchable = true }, { query, signal }) {
  const pageStarts = []; // the `before` of each page that was turned to
  let lastSerial;
  const search = html("input", { type: "search", maxlength: 100, value: query.get("q"), input: applyFilter });
  const verdict = choice([["", "All"], ...verdicts.map((name) => [name, capitalised(name)])], { change: applyFilter });
  verdict.value = query.get(among) ?? "";
  const filter = () => ({ q: search.value, [among]: verdict.value });
  const exportLink = html("a", { class: "button", download: `${route}.csv` }, "Export CSV");
  const newer = button("Newer", () => turnPage(() => pageStarts.pop()));
  const older = button("Older", () => turnPage(() => pageStarts.push(lastSerial)));
  const rows = table(columns, (row) => row.serial, `No ${noun} matches.`);
  const problem = errorLine();

  function turnPage(turn) {
    turn();
    refresh();
  }

  function applyFilter() {
    pageStarts.length = 0;
    history.replaceState(null, "", withQuery(`#/${route}`, filter()));
    refresh();
  }

  function load() {
    exportLink.href = withQuery(`/api/${route}.csv`, filter());
    // One more than a page tells whether there is an older one.
    return get(`/api/${route}`, { ...filter(), before: pageStarts.at(-1), limit: PAGE + 1 });
  }

  function show(answer) {
    const page = answer[route].slice(0, PAGE);
    rows.show(page);
    lastSerial = page.at(-1)?.serial;
    newer.disabled = !pageStarts.length;
    older.disabled = answer[route].length <= PAGE;
  }

  const refresh = keepFresh({ load, show, problem, everyMs: 3000, signal });
  const filters = toolbar(isSearchable ? field("Search by id", search) : "", field(capitalised(among), verdict), exportLink, newer, older);
  rows.element.classList.add("live");
  return { element: card(capitalised(route), filters, problem, rows.element), refresh };
}

/** The entries of a book in the ledger, as `console/book.py` serves them. */
export function createBook({ route, noun, columns }, context) {
  return createList({ route, noun, columns, verdicts: ["open", "closed"], among: "state", isSearchable: false }, context);
}
