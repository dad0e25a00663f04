// The grid's cells: finding them, moving among them and selecting a block. grid-edits.js changes them.
"use strict";
const Grid = (() => {
  const GRID = "table[data-grid], table.editor";
  const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
  let block; // { table, from, to }, each end a [row, column]
  let dragFrom;

  const cellOf = (element) => (element?.closest?.(GRID) ? element.closest("td, th") : null);
  const controlIn = (cell) => cell.querySelector(":is(input:not([type=hidden]), button, select):enabled");
  const fieldIn = (cell) => cell?.querySelector("input:is(:not([type]), [type=text]):enabled:not([readonly])");

  function placeOf(cell) {
    const before = [...cell.parentElement.cells].slice(0, cell.cellIndex);
    return [cell.parentElement.rowIndex, before.reduce((columns, each) => columns + each.colSpan, 0)];
  }

  function cellAt(table, row, column) {
    if (column < 0) return;
    for (const cell of table.rows[row]?.cells ?? []) if ((column -= cell.colSpan) < 0) return cell;
  }

  // The nearest cell in a direction that is wanted.
  function seek(cell, [down, right], wanted) {
    const table = cell.closest("table");
    let [row, column] = placeOf(cell);
    while ((cell = cellAt(table, (row += down), (column += right)))) if (wanted(cell)) return cell;
  }

  function focus(cell) {
    const control = controlIn(cell) ?? Object.assign(cell, { tabIndex: -1 });
    control.focus({ preventScroll: true });
    control.select?.();
    reveal(cell);
  }

  // Frozen rows are in view wherever the others have scrolled to.
  function reveal(cell) {
    const box = cell.closest(".scroll");
    const top = box?.scrollTop;
    cell.scrollIntoView({ block: "nearest", inline: "nearest" });
    if (box && cell.closest("thead, tfoot")) box.scrollTop = top;
  }

  async function move(cell, step) {
    const next = seek(cell, step, (each) => each.dataset.tile || controlIn(each) || (each.matches("tbody td, tfoot td") && each.textContent.trim()));
    if (!next?.dataset.tile) return next && focus(next);
    if ((await Later.tile(next)) && cell.isConnected) move(cell, step);
  }

  function rowsOf({ table, from, to }) {
    const span = (axis) => Array.from({ length: Math.abs(from[axis] - to[axis]) + 1 }, (_, at) => Math.min(from[axis], to[axis]) + at);
    return span(0).map((row) => span(1).map((column) => cellAt(table, row, column)));
  }

  function select(next) {
    block?.table.querySelectorAll(".in-block").forEach((cell) => cell.classList.remove("in-block"));
    block = next && String(next.from) !== String(next.to) ? next : undefined;
    if (block) rowsOf(block).flat().forEach((cell) => cell?.classList.add("in-block"));
  }

  // The selected cells by row: the block, or the cell that has the cursor.
  function selected() {
    const cell = cellOf(document.activeElement);
    return cell && (block?.table.contains(cell) ? rowsOf(block) : [[cell]]);
  }

  function extend(cell, [down, right]) {
    const table = cell.closest("table");
    const { from, to } = block ?? { from: placeOf(cell), to: placeOf(cell) };
    const next = [to[0] + down, to[1] + right];
    const end = cellAt(table, ...next);
    if (!end) return;
    select({ table, from, to: next });
    reveal(end);
  }

  // Left and right belong to the caret until it reaches the end of the text.
  function movesCaret({ selectionStart: start, selectionEnd: end, value }, right) {
    if (block || !right || start == null || (start === 0 && end === value.length)) return false;
    return right < 0 ? end > 0 : start < value.length;
  }

  // A grid's buttons together take one stop of the Tab key.
  function keepOneStop(table, stop = table.querySelector("button[tabindex='0']") ?? table.querySelector("tbody button:enabled")) {
    table.querySelectorAll("button:not([tabindex='-1'])").forEach((button) => (button.tabIndex = -1));
    if (stop) stop.tabIndex = 0;
  }

  document.addEventListener("keydown", (event) => {
    const { target, key } = event;
    const [cell, step] = [cellOf(target), STEPS[key]];
    if (cell && key === "Escape") select();
    if (!cell || !step || event.altKey || event.ctrlKey || event.metaKey || movesCaret(target, step[1])) return;
    if (target.matches("select") && step[0]) return;
    event.preventDefault();
    cell.closest(".scroll")?.scrollIntoView({ block: "nearest" });
    if (event.shiftKey) return extend(cell, step);
    select();
    move(cell, step);
  });

  document.addEventListener("focusin", ({ target }) => {
    select();
    if (cellOf(target) && target.matches("button")) keepOneStop(target.closest("table"), target);
  });

  document.addEventListener("mousedown", (event) => {
    const [cell, current] = [cellOf(event.target), cellOf(document.activeElement)];
    if (event.button) return;
    if (cell && event.shiftKey && current?.closest("table").contains(cell)) {
      event.preventDefault();
      return select({ table: cell.closest("table"), from: placeOf(current), to: placeOf(cell) });
    }
    select();
    dragFrom = cell;
    if (!cell || event.target.closest("input, button, select, a")) return;
    event.preventDefault();
    focus(cell);
  });
  document.addEventListener("mouseover", (event) => {
    if (event.buttons !== 1) dragFrom = null;
    const cell = dragFrom && cellOf(event.target);
    if (cell?.closest("table").contains(dragFrom)) select({ table: cell.closest("table"), from: placeOf(dragFrom), to: placeOf(cell) });
  });
  // A drag from a cell whose text is selected would otherwise move that text into another cell.
  document.addEventListener("dragstart", (event) => dragFrom && event.preventDefault());
  // Shift and a click selects up to a button, and does not press it.
  document.addEventListener("click", (event) => event.shiftKey && block && cellOf(event.target) && event.preventDefault());

  Page.onRender((main) => {
    select();
    main.querySelectorAll(GRID).forEach((table) => keepOneStop(table));
  });

  return { GRID, cellAt, cellOf, fieldIn, focus, keepOneStop, placeOf, seek, selected };
})();
