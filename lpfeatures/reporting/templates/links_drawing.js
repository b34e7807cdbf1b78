"use strict";
// Users' text reaches the page only through textContent, never as markup.
const data = JSON.parse(document.getElementById("data").textContent);

// Okabe and Ito's colours. A layer's name always stands beside its colour.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b87d00", "#3d9bd1", "#6b6b6b"];
const colourOf = (layer) => COLOURS[layer % COLOURS.length];
const WIDTH = 600, MARGIN = 62, ROW = 56, BEND = 30;

function shape(parent, name, attributes, text) {
  const element = document.createElementNS(parent.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

function short(text, most) {
  const letters = [...text];
  return letters.length > most ? letters.slice(0, most - 1).join("") + "\u2026" : text;
}

// An edge from a to b, which is a quadratic curve whose middle lies `bend` below the straight line.
function drawStep(lines, words, a, b, step, bend, style) {
  const layer = step >> 1, colour = colourOf(layer);
  const [from, to] = step & 1 ? [b, a] : [a, b];
  const pull = [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2 + 2 * bend];
  const at = (t) => [0, 1].map((i) => (1 - t) ** 2 * from[i] + 2 * t * (1 - t) * pull[i] + t * t * to[i]);
  shape(lines, "path", { d: `M${from}Q${pull} ${to}`, fill: "none", stroke: colour, "stroke-width": 2, ...style });
  if (data.directed[layer]) {
    const [x, y] = at(0.86), [x1, y1] = at(0.87), angle = Math.atan2(y1 - y, x1 - x) * 180 / Math.PI;
    shape(lines, "path", { d: "M7 0L-6 6L-6 -6Z", fill: colour, transform: `translate(${x} ${y}) rotate(${angle})` });
  }
  if (data.layers.length > 1) {
    // Lines crowd together near the link's two ends, so a label keeps away from those.
    const isEnd = ([x]) => x === MARGIN || x === WIDTH - MARGIN;
    const [x, y] = at(0.5 + 0.12 * (isEnd(from) - isEnd(to)));
    shape(shape(words, "text", { x, y, class: "step" }, short(data.layers[layer], 18)), "title", {}, data.layers[layer]);
  }
}

// The link runs straight across. Longer paths go above it, and links in other layers below.
function draw(svg, link, onNode) {
  svg.replaceChildren();
  const lines = shape(svg, "g", {}), words = shape(svg, "g", {});
  const direct = data.paths[link].filter(([inner]) => !inner.length);
  const longer = data.paths[link].filter(([inner]) => inner.length);
  const base = 30 + ROW * longer.length, left = [MARGIN, base], right = [WIDTH - MARGIN, base];
  svg.setAttribute("viewBox", `0 0 ${WIDTH} ${base + Math.max(42, 16 + BEND * direct.length)}`);
  const drawNode = (node, [x, y], isEnd) => {
    const group = shape(words, "g", { class: "node" });
    shape(group, "circle", { cx: x, cy: y, r: isEnd ? 10 : 7, fill: isEnd ? "#1b2530" : "#fff", stroke: "#1b2530", "stroke-width": 2 });
    shape(group, "text", { x, y: y + (isEnd ? 30 : -13), class: isEnd ? "end" : "" }, short(data.names[node], isEnd ? 16 : 24));
    shape(group, "title", {}, data.names[node]);
    group.addEventListener("click", () => onNode(node));
  };
  longer.forEach(([inner, steps], row) => {
    const places = inner.map((_, i) => [MARGIN + (WIDTH - 2 * MARGIN) * (i + 1) / steps.length, base - ROW * (row + 1)]);
    const stops = [left, ...places, right];
    steps.forEach((step, i) => drawStep(lines, words, stops[i], stops[i + 1], step, 0));
    inner.forEach((node, i) => drawNode(node, places[i], false));
  });
  direct.forEach(([, [step]], row) => drawStep(lines, words, left, right, step, BEND * (row + 1)));
  drawStep(lines, words, left, right, 2 * data.layer[link], 0, { "stroke-width": 4, "stroke-dasharray": "9 7" });
  drawNode(data.source[link], left, true);
  drawNode(data.target[link], right, true);
}
