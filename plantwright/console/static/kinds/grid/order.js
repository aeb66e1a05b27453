// The form that places an order.

import { post } from "../../api.js";
import { whyLocked } from "../../condition.js";
import { html, setText } from "../../dom.js";
import { card, choice, errorLine, field, toolbar } from "../../widgets.js";

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`the stages are not JSON. ${error.message}`);
  }
}

export function createOrderForm(state, onPlaced) {
  const { products, front_ends: frontEnds } = state.plant.drawing;
  const example = JSON.stringify(Object.values(frontEnds).flat().slice(0, 2));
  const id = html("input", { required: true, maxlength: 100 });
  const named = choice([...Object.keys(products).map((name) => [name, name]), ["", "Own stages…"]], { change: offer });
  const stages = html("textarea", { rows: 6, spellcheck: "false", placeholder: example });
  const stagesField = field("Stages, as JSON", stages);
  const due = html("input", { type: "number", min: 0.001, step: "any", placeholder: "none" });
  const later = html("input", { type: "checkbox", checked: true });
  const locked = html("p", { class: "quiet" });
  const problem = errorLine();
  const fieldset = html(
    "fieldset",
    {},
    toolbar(field("Order id", id), field("Product", named)),
    stagesField,
    toolbar(
      field("Deadline, in seconds from now", due),
      html("label", { class: "check" }, later, "Accept a later date"),
      html("button", {}, "Place order"),
    ),
  );
  let isSending = false; // a double click must not order twice

  function offer() {
    stagesField.hidden = Boolean(named.value);
    stages.required = !named.value;
  }

  async function submit(event) {
    event.preventDefault();
    if (isSending) return;
    isSending = true;
    setText(problem, "");
    try {
      const product = named.value || parsed(stages.value);
      const deadline = due.value ? due.valueAsNumber : null;
      onPlaced(await post("/api/orders", { id: id.value, product, due_s: deadline, accept_later: later.checked }));
    } catch (error) {
      setText(problem, `The order failed: ${error.message}`);
    } finally {
      isSending = false;
    }
  }

  function update() {
    fieldset.disabled = Boolean(whyLocked(state));
    setText(locked, whyLocked(state));
  }

  offer();
  return { element: card("Place an order", locked, html("form", { class: "order", submit }, fieldset), problem), update };
}
