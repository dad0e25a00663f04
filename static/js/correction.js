// On a statement's page, a click on a figure fills in the correction form.
document.addEventListener("click", (event) => {
  const panel = document.getElementById("correction");
  const cell = event.target.closest(".exhibit td[data-value]");
  if (!panel || !cell) return;
  const fields = panel.querySelector("form").elements;
  const [part, item] = cell.closest(".exhibit").id.split("-");
  const byItem = /^\d+$/.test(item); // a block of items side by side, not one item's triangle
  fields.figure.value = `${part}/${byItem ? cell.dataset.column : item}`;
  fields.origin.value = cell.parentElement.dataset.row;
  fields.evaluation.value = byItem ? "" : cell.dataset.column;
  fields.value.value = Number(cell.dataset.value);
  panel.open = true;
  fields.value.focus();
  fields.value.select();
});
