// Form controls, each with its label, its unit, its hint and its fault.

import { PLANS } from "../words.js";
import { h } from "./dom.js";

function field(control, { id, label, hint, fault, unit }) {
  control.id = id;
  control.setAttribute("aria-invalid", Boolean(fault));
  control.setAttribute("aria-describedby", `${id}-unit ${id}-fault ${id}-hint`);
  const suffix = typeof unit === "string" ? h("span.unit", { id: `${id}-unit` }, unit) : unit;
  return h(
    "div.field",
    h("label", { htmlFor: id }, label),
    h("div.control", control, suffix),
    fault && h("p.fault", { id: `${id}-fault` }, fault),
    hint && h("p.hint", { id: `${id}-hint` }, hint),
  );
}

export function textField({ value, set, placeholder, type = "text", inputMode, ...about }) {
  const oninput = (event) => set(event.target.value);
  const properties = { type, value, placeholder, inputMode, oninput, autocomplete: "off" };
  return field(h("input", properties), about);
}

/** Text, not type=number, which reports a mistyped number as a blank and so as "no limit". */
export const numberField = (options) => textField({ inputMode: "decimal", ...options });

/** `choices` are pairs of a value and its label. */
export const select = ({ id, label, value, choices, set }) =>
  h(
    "select",
    { id, "aria-label": label, value, onchange: (event) => set(event.target.value) },
    choices.map(([choice, text]) => h("option", { value: choice }, text)),
  );

export const selectField = ({ value, choices, set, ...about }) =>
  field(select({ value, choices, set }), about);

export function tick({ id, label, checked, set, group, hidden }) {
  const type = group ? "radio" : "checkbox";
  const onchange = (event) => set(event.target.checked);
  const box = h("input", { id, type, name: group, checked, onchange, "aria-label": hidden });
  return h("label.tick", box, label);
}

export function form(onSubmit, ...content) {
  const onsubmit = (event) => {
    event.preventDefault();
    onSubmit();
  };
  return h("form", { noValidate: true, onsubmit }, content);
}

export const submit = (id, label) => h("button.primary", { id, type: "submit" }, label);

export const planLabel = (type) =>
  h("span.plan", h("span.swatch", { style: { background: PLANS[type].colour } }), PLANS[type].name);
