// The field for a SKU's quantity. Typing in it pins the quantity, and emptying it lets go.

import { pin, pins, unpin } from "../../daily/edits.js";
import { amount, readNumber } from "../../format.js";
import { button, h, svg } from "../../parts/dom.js";
import { settle } from "../../parts/redraw.js";
import { idFor } from "../../parts/table.js";
import { keyOf, tidy } from "../../rows.js";
import { placeName } from "../../setup/readiness.js";
import { state } from "../../state.js";
import { changed } from "../../work.js";

// What became of the last thing typed, for as long as the edits stay as they were then.
let remark = null;

/** The nearest quantity that can be ordered, and why it differs from `wanted`. */
function orderable(wanted, { pack_size = 1, min_order = 0 }) {
  if (!wanted) return { quantity: 0 };
  const least = Math.max(1, Math.ceil(tidy((min_order ?? 0) / pack_size)));
  const quantity = tidy(Math.max(least, Math.round(wanted / pack_size)) * pack_size);
  if (quantity === wanted) return { quantity };
  const reason = wanted < min_order ? `The least is ${amount(min_order)}` : null;
  return { quantity, reason: reason ?? `Packs of ${amount(pack_size)}` };
}

function take(row, input) {
  const { value, fault } = readNumber(input.value);
  const complaint = fault ?? (value < 0 && "Must be 0 or more.");
  const { quantity, reason } = complaint ? {} : orderable(value, row);
  // What stays in the field is always what is planned.
  input.value = String(value >= 0 ? quantity : row.planned.quantity);
  settle(input);
  if (value >= 0) pin(row, quantity);
  else if (!complaint && pins().has(keyOf(row))) unpin([row]);
  remark = { id: input.id, edits: state.edits, complaint, reason };
  changed();
}

const pinIcon = () =>
  svg(
    "svg",
    { viewBox: "0 0 16 16", "aria-hidden": true },
    svg("path", { d: "M5 2h6M6 2v4.5L4 9.5h8L10 6.5V2M8 9.5V14" }),
  );

export function quantityField(row, change, name = "quantity") {
  const [id, pinned] = [idFor(name, row), pins().get(keyOf(row))];
  if (row.discontinued || row.replaced_by) return h("span.muted", "Not ordered");
  const { complaint, reason } = remark?.id === id && remark.edits === state.edits ? remark : {};
  const input = h(`input.quantity.${pinned ? "pinned" : row.planned.quantity ? "some" : "none"}`, {
    id,
    type: "text",
    inputMode: "decimal",
    autocomplete: "off",
    value: String((pinned ?? row.planned).quantity),
    "aria-label": `Order of ${placeName(row)}`,
    "aria-describedby": `${id}-remark`,
    onfocus: ({ target }) => target.select(),
    onchange: ({ target }) => take(row, target),
  });
  const toggle = button(
    `${id}-pin`,
    pinIcon(),
    () => (pinned ? unpin([row]) : pin(row, row.planned.quantity)),
    "pin",
  );
  toggle.setAttribute("aria-pressed", Boolean(pinned));
  toggle.setAttribute("aria-label", `Pin ${placeName(row)}`);
  toggle.title = pinned ? "Let the plan choose again" : "Keep this quantity";
  return [
    h("div.quantity-cell", change, input, toggle),
    (complaint || reason) &&
      h(
        complaint ? "p.fault" : "p.hint",
        { id: `${id}-remark`, role: "status" },
        complaint || reason,
      ),
  ];
}
