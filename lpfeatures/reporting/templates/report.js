// Sorting and searching the table of layers. The page is complete without it.
const section = document.getElementById("layers");
if (section) {
  const body = section.querySelector("tbody");
  const rows = [...body.rows];
  const headings = [...section.querySelector("thead").rows[1].cells];
  const byName = new Intl.Collator(undefined, { numeric: true }).compare;

  headings.forEach((heading, column) => heading.addEventListener("click", () => {
    const before = heading.getAttribute("aria-sort");
    const rising = before ? before === "descending" : column === 0;
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
    const sign = rising ? 1 : -1;
    const text = (row) => row.cells[column].textContent;
    const number = (row) => parseFloat(text(row).replaceAll(",", ""));
    // Cells with no figure go last, whichever way the column is sorted.
    const order = column === 0
      ? (a, b) => sign * byName(text(a), text(b))
      : (a, b) => isNaN(number(a)) - isNaN(number(b)) || sign * (number(a) - number(b)) || 0;
    body.append(...[...rows].sort(order));
  }));

  section.querySelector("input").addEventListener("input", (event) => {
    const wanted = event.target.value.trim().toLowerCase();
    for (const row of rows) row.hidden = !row.cells[0].textContent.toLowerCase().includes(wanted);
    section.querySelector("output").textContent = rows.filter((row) => !row.hidden).length;
  });
  document.getElementById("controls").hidden = false;
}
