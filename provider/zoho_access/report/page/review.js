"use strict";
// Every row is in the page. This only sorts them, and chooses which are shown on screen.
const PAGE = 100;
const collator = new Intl.Collator(undefined, { numeric: true });
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

function element(name, properties) {
  return Object.assign(document.createElement(name), properties);
}

function enhance(table) {
  const body = table.tBodies[0];
  const state = { rows: Array.from(body.rows), shown: [], limit: PAGE, words: [] };
  const texts = new Map();
  const count = element("span", { role: "status" });
  const more = element("button", { type: "button", textContent: "Show more" });

  function matches(row) {
    if (!texts.has(row)) texts.set(row, folded(Array.from(row.cells, (cell) => cell.textContent).join(" ")));
    // Words match from their start, so that "active" does not find "inactive".
    return state.words.every((word) => word.test(texts.get(row)));
  }

  function draw() {
    const matching = state.words.length ? state.rows.filter(matches) : state.rows;
    for (const row of state.shown) row.classList.remove("shown");
    state.shown = matching.slice(0, state.limit);
    for (const row of state.shown) row.classList.add("shown");
    const [shown, found, all] = [state.shown, matching, state.rows].map((rows) => rows.length.toLocaleString("en"));
    count.textContent = `Showing ${shown} of ${state.words.length ? `${found} that match, among ${all}` : all}`;
    more.hidden = state.shown.length === matching.length;
  }

  function sortBy(heading) {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    for (const other of heading.parentNode.cells) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    const keyed = state.rows.map((row) => {
      const cell = row.cells[heading.cellIndex];
      return [cell.dataset.key ?? cell.textContent.trim(), row];
    });
    state.rows = keyed.sort((a, b) => sign * collator.compare(a[0], b[0])).map((pair) => pair[1]);
    body.replaceChildren(); // moving rows one by one out of a full table is far slower
    const sorted = document.createDocumentFragment();
    for (const row of state.rows) sorted.append(row);
    body.append(sorted);
    draw();
  }

  if ("sort" in table.dataset) {
    for (const heading of table.tHead.rows[0].cells) {
      const button = element("button", { type: "button", textContent: heading.textContent });
      button.onclick = () => sortBy(heading);
      heading.replaceChildren(button);
    }
  }
  if ("filter" in table.dataset || state.rows.length > PAGE) {
    const filter = element("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter the rows" });
    filter.oninput = () => {
      state.words = folded(filter.value).split(/\s+/).filter(Boolean).map(wordPattern);
      state.limit = PAGE;
      draw();
    };
    more.onclick = () => {
      state.limit *= 4;
      draw();
    };
    const [above, below] = [element("div", { className: "tools" }), element("div", { className: "tools" })];
    above.append(filter, count);
    below.append(more);
    table.before(above);
    table.after(below);
    table.classList.add("paged");
    draw();
  }
}

function wordPattern(word) {
  const literal = word.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  return new RegExp(/^[a-z]/.test(word) ? `(?<![a-z])${literal}` : literal);
}

document.documentElement.classList.add("loading");
document.addEventListener("DOMContentLoaded", () => {
  try {
    document.querySelectorAll("table").forEach(enhance);
  } finally {
    document.documentElement.classList.remove("loading");
  }
});
