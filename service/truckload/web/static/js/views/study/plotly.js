// Charts, drawn by Plotly. It reads markup in labels, so it is given only our own words and
// numbers: whatever names a SKU is drawn as plain elements.

import { h } from "../../parts/dom.js";

export const INK = "#17293f";
const AXIS = {
  automargin: true,
  fixedrange: true,
  gridcolor: "#e8ebf0",
  zeroline: false,
  ticklabelstandoff: 6,
};
const CONFIG = { displayModeBar: false, responsive: true, typesetMath: false };
const drawn = new Set();
let library = null;

/** The bundle is large, so it loads beside the first computation and not before the page. */
export function loadCharts() {
  library ??= new Promise((onload, onerror) => {
    document.head.append(h("script", { src: "page/plotly.min.js", onload, onerror }));
  }).then(
    () => globalThis.Plotly,
    () => {
      library = null;
    },
  );
  return library;
}

/** Units are the planner's own words, and must not be read as markup. */
export const plotText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

export const axis = (title, more = {}) => ({
  ...AXIS,
  title: { text: plotText(title), standoff: 10, font: { size: 12 } },
  ...more,
});

export function chart(description, traces, { height, ...layout }) {
  const style = { height: `${height}px` };
  const element = h("div.chart", { role: "img", "aria-label": description, style });
  loadCharts().then((plotly) => {
    if (!plotly) element.textContent = "The chart could not be loaded. The table has its figures.";
    if (!plotly || !element.isConnected) return;
    for (const old of drawn) if (!old.isConnected && drawn.delete(old)) plotly.purge(old);
    drawn.add(element);
    const common = {
      font: { family: getComputedStyle(document.body).fontFamily, size: 13, color: "#3d4654" },
      margin: { l: 10, r: 16, t: 10, b: 10 },
      hoverlabel: { bgcolor: "#fff", font: { color: INK } },
      showlegend: false,
      dragmode: false,
    };
    plotly.newPlot(element, traces, { ...common, ...layout }, CONFIG);
  });
  return element;
}
