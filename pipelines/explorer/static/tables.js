// Sorting a table by a heading. The address holds the order, as `sort=column` or `sort=-column`.

import { element } from "./parts.js";

function sort(heading, isDescending) {
  const table = heading.closest("table");
  const keyOf = (row) => {
    const cell = row.cells[heading.cellIndex];
    return "value" in cell.dataset ? Number(cell.dataset.value) : cell.textContent;
  };
  const compare = (a, b) => (typeof a === "number" ? a - b : a.localeCompare(b)) * (isDescending ? -1 : 1);
  const keyed = [...table.tBodies[0].rows].map((row) => [keyOf(row), row]);
  keyed.sort(([a], [b]) => (a === "" || b === "" ? (a === "") - (b === "") : compare(a, b))); // blanks last
  table.tBodies[0].append(...keyed.map(([, row]) => row));
  for (const other of heading.parentElement.cells) other.ariaSort = null;
  heading.ariaSort = isDescending ? "descending" : "ascending";
}

export function makeSortable(heading) {
  const { column } = heading.dataset;
  const button = element("button", { type: "button" }, ...heading.childNodes);
  heading.append(button);
  button.addEventListener("click", () => {
    const isDescending = heading.ariaSort === "ascending";
    sort(heading, isDescending);
    const address = new URL(location);
    address.searchParams.set("sort", (isDescending ? "-" : "") + column);
    history.replaceState(null, "", address);
  });
  const asked = new URLSearchParams(location.search).get("sort");
  if (asked === column || asked === `-${column}`) sort(heading, asked !== column);
}
