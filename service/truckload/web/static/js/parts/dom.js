// Building the page. Strings only ever become text nodes, so users' text cannot become markup.

/** `h("p.muted", {id: "x"}, "text", child)`. The properties may be left out. */
export function h(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  const properties = content[0]?.constructor === Object ? content.shift() : {};
  element.append(...present(content));
  for (const [name, value] of Object.entries(properties)) {
    if (value === undefined) continue;
    // The policy forbids style attributes, but not styles that a script sets.
    if (name === "style")
      for (const pair of Object.entries(value)) element.style.setProperty(...pair);
    else if (name.includes("-")) element.setAttribute(name, value);
    else element[name] = value;
  }
  return element;
}

/** Nested content, flattened, without the parts that a condition has left out. */
export const present = (content) => content.flat(Infinity).filter(Boolean);

export const button = (id, label, onclick, kind = "secondary") =>
  h(`button.${kind}`, { id, type: "button", onclick }, label);

export const link = (step, label) => h("a.button", { href: `#${step}` }, label);

export const heading = (title, lead, ...actions) =>
  h(
    "div.heading",
    h("div", h("h1", { id: "title", tabIndex: -1 }, title), h("p.muted", lead)),
    h("div.actions", actions),
  );

export const card = (title, lead, ...content) =>
  h("section.card", h("h2", title), lead && h("p.muted", lead), content);

export const empty = (title, text, ...actions) =>
  h("section.card.empty", h("h2", title), h("p.muted", text), h("div.actions", actions));

export const badge = (text, kind = "neutral") => h(`span.badge.${kind}`, text);

const unfolded = new Map();

/** A section that stays as the planner left it when the page is drawn again. */
export function fold(id, summary, content, startsOpen = false) {
  const details = h(
    "details",
    { open: startsOpen || unfolded.get(id) === true },
    h("summary", { id, onclick: () => unfolded.set(id, !details.open) }, summary),
    content,
  );
  unfolded.set(id, details.open);
  return details;
}

/** Replace what is in `element`, keeping the focus, its caret and its place on the screen. */
export function redraw(element, build) {
  const old = document.activeElement;
  const [top, scroll] = [old.getBoundingClientRect().top, scrollY];
  element.replaceChildren(...present([build()]));
  if (old.isConnected || !old.id) return;
  const twin = document.getElementById(old.id);
  (twin ?? document.getElementById("title")).focus({ preventScroll: true });
  if (!twin?.matches("input, select")) return scrollTo(scrollX, scroll);
  if (typeof old.selectionStart === "number") {
    twin.setSelectionRange(old.selectionStart, old.selectionEnd);
  }
  if (top > 0 && top < innerHeight) scrollBy(0, twin.getBoundingClientRect().top - top);
}
