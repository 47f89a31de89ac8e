// Sorts the listing by the column whose heading is clicked. Cells without a value go last.
const table = document.getElementById("listing");
const body = table.tBodies[0];
const collator = new Intl.Collator("en", { numeric: true });

function compare(a, b, direction) {
  const [aMissing, bMissing] = [a, b].map((cell) => cell.textContent === "-");
  if (aMissing || bMissing) return aMissing - bMissing;
  const difference = (a.dataset.value ?? a.textContent) - (b.dataset.value ?? b.textContent);
  return direction * (Number.isNaN(difference) ? collator.compare(a.textContent, b.textContent) : difference);
}

table.tHead.addEventListener("click", (event) => {
  const heading = event.target.closest("th");
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const column = heading.cellIndex;
  body.append(...[...body.rows].sort((a, b) => compare(a.cells[column], b.cells[column], direction)));
});
