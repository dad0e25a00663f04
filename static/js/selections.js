// Arrow keys move through a table marked data-arrows, whose buttons together take one stop of the Tab key.
"use strict";
(() => {
  const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

  function keepOneStop(table, stop) {
    table.querySelectorAll("button").forEach((button) => (button.tabIndex = button === stop ? 0 : -1));
  }

  function neighbour(table, cell, [down, right]) {
    let row = cell.parentElement.rowIndex + down;
    for (let column = cell.cellIndex + right; table.rows[row]?.cells[column]; row += down, column += right) {
      const control = table.rows[row].cells[column].querySelector("button:enabled, input:enabled");
      if (control) return control;
    }
  }

  // Left and right belong to the caret until it reaches the end of the text.
  function movesCaret({ selectionStart: start, selectionEnd: end, value }, right) {
    if (!right || start == null || (start === 0 && end === value.length)) return false;
    return right < 0 ? end > 0 : start < value.length;
  }

  Page.onRender((main) => {
    main.querySelectorAll("[data-arrows]").forEach((table) => keepOneStop(table, table.querySelector("button:enabled")));
  });

  document.addEventListener("focusin", ({ target }) => {
    if (target.matches("[data-arrows] button")) keepOneStop(target.closest("table"), target);
  });

  document.addEventListener("keydown", (event) => {
    const { target, key } = event;
    // A reason waits for the change that it explains.
    if (key === "Enter" && target.matches("[data-waits]")) return event.preventDefault();
    const table = target.closest("[data-arrows]");
    const step = STEPS[key];
    if (!table || !step || event.shiftKey || event.altKey || movesCaret(target, step[1])) return;
    event.preventDefault();
    const next = neighbour(table, target.closest("td, th"), step);
    next?.focus();
    next?.select?.();
  });
})();
