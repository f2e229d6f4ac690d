// Bringing the page up to date in place. An element that stays keeps its focus, its caret, its
// scroll and what is being typed into it, and a click that has begun on it still lands.

import { builtWith, present } from "./dom.js";

/** Two nodes of one signature are the same thing at two moments. */
const signature = (node) => `${node.nodeName}#${node.id ?? ""}.${node.classList?.[0] ?? ""}`;

function copyAttributes(old, fresh) {
  for (const { name } of [...old.attributes]) {
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) === value) continue;
    if (name === "style") old.style.cssText = value;
    else old.setAttribute(name, value);
  }
}

function update(old, fresh) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  const [before, now] = [builtWith.get(old) ?? {}, builtWith.get(fresh) ?? {}];
  const typing = old.matches("input:focus") && old.value !== before.value;
  copyAttributes(old, fresh);
  updateChildren(old, [...fresh.childNodes]);
  for (const name of Object.keys({ ...before, ...now })) {
    if (name.startsWith("on")) old[name] = now[name] ?? null;
  }
  if (now.value !== undefined && !typing && old.value !== String(now.value)) old.value = now.value;
  if (now.checked !== undefined) old.checked = now.checked;
  builtWith.set(old, now);
}

function updateChildren(parent, fresh) {
  const spare = [...parent.childNodes];
  const twins = fresh.map((node) => {
    // Plotly owns what is inside its element, so that is always drawn anew.
    if (node.classList?.contains("chart")) return null;
    const wanted = signature(node);
    const index = spare.findIndex((old) => signature(old) === wanted);
    return index < 0 ? null : spare.splice(index, 1)[0];
  });
  for (const old of spare) old.remove();
  fresh.forEach((node, index) => {
    if (twins[index]) update(twins[index], node);
    const [wanted, there] = [twins[index] ?? node, parent.childNodes[index] ?? null];
    if (wanted !== there) parent.insertBefore(wanted, there);
  });
}

/** What was typed into `input` has been taken, so the next drawing may replace it. */
export const settle = (input) =>
  builtWith.set(input, { ...builtWith.get(input), value: input.value });

/** Make `element` hold `content`. If the focused control goes, its heading takes the focus. */
export function redraw(element, content) {
  const focused = element.contains(document.activeElement) ? document.activeElement : null;
  const nodes = present([content]).map((node) => (node instanceof Node ? node : new Text(node)));
  updateChildren(element, nodes);
  if (!focused || focused === document.activeElement) return;
  const heir = document.getElementById(focused.id) ?? element.querySelector("[tabindex='-1']");
  heir?.focus({ preventScroll: true });
}
