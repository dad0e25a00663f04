// On a statement's page, a click on a figure fills in the correction form.
document.addEventListener("click", (event) => {
  const panel = document.getElementById("correction");
  const cell = event.target.closest(".exhibit td[data-value]");
  if (!panel || !cell) return;
  const fields = panel.querySelector("form").elements;
  const [part, item] = cell.closest(".exhibit").id.split("-");
  const [row, column] = [cell.parentElement.dataset.row, cell.dataset.column];
  const dated = /^\d+$/.test(column); // else the columns are items side by side
  // A financial page has no origins: its rows are items, or lines of business.
  fields.figure.value = `${part}/${item ? (dated ? item : column) : dated ? row : `${column}__${row}`}`;
  fields.origin.value = item ? row : "total";
  fields.evaluation.value = dated ? column : "";
  fields.value.value = Number(cell.dataset.value);
  panel.open = true;
  fields.value.focus();
  fields.value.select();
});
