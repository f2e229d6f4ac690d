// Building the page. Strings only ever become text nodes, so users' text cannot become markup.

import { changed } from "../work.js";

/** The properties that each element was built with, which redraw.js carries over. */
export const builtWith = new WeakMap();

function build(element, classes, content, set) {
  if (classes.length) element.classList.add(...classes);
  const properties = content[0]?.constructor === Object ? content.shift() : {};
  element.append(...present(content));
  for (const [name, value] of Object.entries(properties)) {
    if (value === undefined) continue;
    // The policy forbids style attributes, but not styles that a script sets.
    if (name === "style")
      for (const pair of Object.entries(value)) element.style.setProperty(...pair);
    else set(name, value);
  }
  builtWith.set(element, properties);
  return element;
}

/** `h("p.muted", {id: "x"}, "text", child)`. The properties may be left out. */
export function h(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  return build(element, classes, content, (name, value) => {
    if (name.includes("-") || name === "list") element.setAttribute(name, value);
    else element[name] = value;
  });
}

/** As `h`, for a part of a drawing. Its properties are attributes. */
export function svg(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return build(element, classes, content, (name, value) => element.setAttribute(name, value));
}

/** Nested content, flattened, without the parts that a condition has left out. */
export const present = (content) => content.flat(Infinity).filter(Boolean);

export const button = (id, label, onclick, kind = "secondary") =>
  h(`button.${kind}`, { id, type: "button", onclick }, label);

/** Not `disabled` while it cannot be used, which would drop the keyboard's focus. */
export function buttonIf(possible, id, label, onclick, kind) {
  const control = button(id, label, () => possible && onclick(), kind);
  control.setAttribute("aria-disabled", !possible);
  return control;
}

export const link = (view, label, kind = "primary") =>
  h(`a.button.${kind}`, { href: `#${view}` }, label);

/** Words that only a screen reader says, to tell one row's control from another's. */
export const unseen = (text) => h("span.unseen", text);

export const heading = (title, lead, ...actions) =>
  h(
    "div.heading",
    h("div", h("h1", { id: "title", tabIndex: -1 }, title), lead && h("p.muted", lead)),
    h("div.actions", actions),
  );

export const card = (title, lead, ...content) =>
  h("section.card", h("h2", title), lead && h("p.muted", lead), content);

export const empty = (title, text, ...actions) =>
  h("section.card.empty", h("h2", title), h("p.muted", text), h("div.actions", actions));

export const badge = (text, kind = "neutral") => h(`span.badge.${kind}`, text);

/** `entries` are labels, or pairs of a key's class and its label. */
export const legend = (...entries) =>
  h(
    "div.legend",
    entries
      .filter(Boolean)
      .map((entry) =>
        Array.isArray(entry) ? h("span.plan", h(`span.swatch.${entry[0]}`), entry[1]) : entry,
      ),
  );

const unfolded = new Set();

/** A section that stays as the planner left it. `content()` is built only while it is open. */
export function fold(id, summary, content, mustOpen = false) {
  if (mustOpen) unfolded.add(id);
  const onclick = (event) => {
    event.preventDefault();
    if (!unfolded.delete(id)) unfolded.add(id);
    changed();
  };
  const open = unfolded.has(id);
  return h("details", { open }, h("summary", { id, onclick }, summary), open && content());
}
