// Copies an exhibit as tab-separated numbers at full precision, for pasting into a spreadsheet.
document.addEventListener("click", async (event) => {
  const table = event.target.closest("[data-copy]")?.closest(".exhibit").querySelector("table");
  if (!table) return;
  const decimalMark = (1.5).toLocaleString().charAt(1);
  const text = (cell) => {
    if (cell.dataset.value) return String(Number(cell.dataset.value)).replace(".", decimalMark);
    const words = cell.innerText.replace(/\s+/g, " ").trim();
    return (/^[=+\-@"]/.test(words) ? `'${words}` : words) + "\t".repeat(cell.colSpan - 1);
  };
  try {
    await navigator.clipboard.writeText([...table.rows].map((row) => [...row.cells].map(text).join("\t")).join("\n"));
    Page.announce("Copied");
  } catch {
    getSelection().selectAllChildren(table);
    Page.announce("The table is selected: press Ctrl+C");
  }
});
