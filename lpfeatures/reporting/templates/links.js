const $ = (id) => document.getElementById(id);
const ROWS_A_PAGE = 200; // only these are in the document, however long the list is
const number = (count) => count.toLocaleString("en");
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const searchable = data.names.map((name, node) => [folded(name), folded(data.labels[node])]);
const everyLink = data.score.map((_, link) => link);
const layered = data.layers.length > 1;
let order = everyLink, matches = everyLink, chosen = null, onlyNode = null;

function percent(score) {
  if (score > 0.995) return ">99%";
  return score >= 0.095 ? `${Math.round(100 * score)}%` : score < 1e-5 ? "<0.001%" : `${(100 * score).toPrecision(2)}%`;
}

// The place of each text in the alphabet, so that a sort compares numbers.
function alphabetical(texts) {
  const { compare } = new Intl.Collator(undefined, { numeric: true }), places = [];
  texts.map((_, i) => i).sort((a, b) => compare(texts[a], texts[b])).forEach((i, place) => { places[i] = place; });
  return places;
}

function sortBy(header) {
  const { key } = header.dataset, now = header.getAttribute("aria-sort");
  const falling = now ? now === "ascending" : key === "score" && !data.known;
  const places = { source: data.names, target: data.names, layer: data.layers }[key];
  const ranks = places && alphabetical(places), values = ranks ? data[key].map((i) => ranks[i]) : data[key];
  order = [...everyLink].sort((a, b) => (values[a] - values[b]) * (falling ? -1 : 1));
  document.querySelectorAll("th").forEach((other) => other.removeAttribute("aria-sort"));
  header.setAttribute("aria-sort", falling ? "descending" : "ascending");
  filter();
}

// The links of a node with exactly that name come before those of nodes that only contain it.
function filter() {
  const text = folded($("search").value.trim()), layer = $("layer").value;
  const fit = searchable.map((texts, node) => {
    if (onlyNode !== null) return node === onlyNode ? 2 : 0;
    return texts.includes(text) ? 2 : texts.some((x) => x.includes(text)) ? 1 : 0;
  });
  const inLayer = order.filter((link) => layer === "" || data.layer[link] === Number(layer));
  matches = [2, 1].flatMap((x) => inLayer.filter((link) => Math.max(fit[data.source[link]], fit[data.target[link]]) === x));
  const all = `${number(everyLink.length)} link${everyLink.length === 1 ? "" : "s"}`;
  $("count").textContent = matches.length === everyLink.length ? all : `${number(matches.length)} of ${all}`;
  $("rows").replaceChildren();
  $("scroller").scrollTop = 0;
  showMore();
  choose($("rows").firstElementChild);
}

function showMore() {
  const shown = $("rows").rows.length;
  for (const link of matches.slice(shown, shown + ROWS_A_PAGE)) {
    const row = $("rows").insertRow(), layer = data.layer[link], score = data.score[link];
    const ends = [data.source[link], data.target[link]].map((node) => data.names[node]);
    for (const text of [number(data.rank[link]), ...ends, data.layers[layer], percent(score)]) {
      row.insertCell().textContent = text;
    }
    row.cells[3].className = "layered";
    row.style.setProperty("--colour", colourOf(layer));
    row.style.setProperty("--share", `${100 * score}%`);
    row.dataset.link = link;
    row.tabIndex = -1;
  }
  $("more").hidden = $("rows").rows.length >= matches.length;
}

function choose(row) {
  if (chosen) { chosen.removeAttribute("aria-current"); chosen.tabIndex = -1; }
  chosen = row;
  for (const id of ["facts", "drawing", "key", "reason"]) $(id).toggleAttribute("hidden", !row);
  if (!row) { $("heading").textContent = everyLink.length ? "No link matches." : "The list is empty."; return; }
  row.setAttribute("aria-current", "true");
  row.tabIndex = 0;
  const link = Number(row.dataset.link), layer = data.layer[link];
  const ends = [data.source[link], data.target[link]];
  const [source, target] = ends.map((node) => Object.assign(document.createElement("bdi"), { textContent: data.names[node] }));
  $("heading").replaceChildren(source, data.directed[layer] ? " \u2192 " : " and ", target);
  const ids = ends.some((node) => data.names[node] !== data.labels[node]) && `Ids: ${ends.map((node) => data.labels[node]).join(" and ")}`;
  $("facts").textContent = [`Score: ${percent(data.score[link])}`, layered && `Layer: ${data.layers[layer]}`, ids].filter(Boolean).join(" \u00b7 ");
  const others = data.paths[link].length ? "Solid lines are some of the known links that join the two." : "No short path of known links was found between the two.";
  $("key").textContent = `The dashed line is the ${data.known ? "link in doubt" : "predicted link"}. ${others} Click a node to list its links.`;
  $("reason").textContent = data.reason[link] ?? "";
  draw($("drawing"), link, (node) => { onlyNode = node; $("search").value = data.names[node]; filter(); });
}

document.body.classList.toggle("one-layer", !layered);
for (const layer of [...new Set(data.layer)].sort((a, b) => a - b)) $("layer").add(new Option(data.layers[layer], layer));
$("search").addEventListener("input", () => { onlyNode = null; filter(); });
$("layer").addEventListener("change", filter);
$("more").addEventListener("click", showMore);
document.querySelectorAll("th").forEach((header) => header.addEventListener("click", () => sortBy(header)));
$("rows").addEventListener("click", (event) => choose(event.target.closest("tr")));
$("rows").addEventListener("keydown", (event) => {
  if (event.key === "ArrowDown" && !chosen.nextElementSibling) showMore();
  const next = { ArrowDown: chosen.nextElementSibling, ArrowUp: chosen.previousElementSibling }[event.key];
  if (next) { event.preventDefault(); choose(next); next.focus(); }
});
filter();
