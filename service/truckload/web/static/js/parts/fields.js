// Form controls, each with its label, its unit, its hint and its fault.

import { PLANS } from "../words.js";
import { h, unseen } from "./dom.js";

function field(control, { id, label, hint, fault, unit }) {
  control.id = id;
  control.setAttribute("aria-invalid", Boolean(fault));
  control.setAttribute("aria-describedby", `${id}-unit ${id}-fault ${id}-hint`);
  const suffix = typeof unit === "string" ? h("span.unit", { id: `${id}-unit` }, unit) : unit;
  return h(
    "div.field",
    { id: `${id}-field` },
    h("label", { htmlFor: id }, label),
    h("div.control", control, suffix),
    fault && h("p.fault", { id: `${id}-fault` }, fault),
    hint && h("p.hint", { id: `${id}-hint` }, hint),
  );
}

/** With `late`, the text takes effect when the field is left. `suggestions` are offered. */
export function textField({ value, set, late, suggestions, type = "text", ...about }) {
  const { id, placeholder, inputMode } = about;
  const input = h("input", {
    type,
    value,
    placeholder,
    inputMode,
    autocomplete: "off",
    list: suggestions && `${id}-list`,
    [late ? "onchange" : "oninput"]: (event) => set(event.target.value),
  });
  const element = field(input, about);
  const options = suggestions?.map((text) => h("option", { value: text }));
  if (options) element.append(h("datalist", { id: `${id}-list` }, options));
  return element;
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

export const submit = (id, label, kind = "primary") =>
  h(`button.${kind}`, { id, type: "submit" }, label);

/** `take` is given the chosen files. The same file can be chosen again. */
export function filePicker({ id, label, hidden = "", accept, multiple, take, kind = "secondary" }) {
  const onchange = ({ target }) => {
    const files = [...target.files];
    target.value = "";
    if (files.length) take(files);
  };
  const input = h("input.unseen", { id, type: "file", accept, multiple, onchange });
  return h(`label.button.${kind}`, input, label, unseen(hidden));
}

export const planLabel = (type) =>
  h("span.plan", h("span.swatch", { style: { background: PLANS[type].colour } }), PLANS[type].name);
