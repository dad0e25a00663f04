// Changing a grid's cells: Enter, copy, paste, fill, clear, undo and redo. In a form marked data-live each is saved at once.
"use strict";
(() => {
  const { cellAt, cellOf, fieldIn, placeOf, seek } = Grid;
  const DECIMAL_COMMA = (1.5).toLocaleString().charAt(1) === ",";
  const liveForm = () => document.querySelector("form[data-live]:has([name=base]:enabled)");
  // A step is unsaved typing, as a list of { find, before, after }, or else the number of a revision to go back to.
  let [done, undone] = [[], []];
  let typing; // the change that keystrokes are adding to
  let revision;
  let travelling = false;

  function record(step) {
    done.push(step);
    undone = [];
  }

  function change(values) {
    const changes = values.filter(([field, value]) => field && field.value !== value);
    if (!changes.length) return;
    typing = null;
    record(changes.map(([field, after]) => ({ find: Drafts.finder(field), before: field.value, after })));
    changes.forEach(([field, value]) => Drafts.write(field, value));
    return save(changes[0][0].form);
  }

  const save = (form) => form && "live" in form.dataset && Page.saveTyping(form);

  async function travel(back) {
    await Page.settled();
    typing = null;
    const step = (back ? done : undone).pop();
    if (!step) return Page.announce(`Nothing to ${back ? "undo" : "redo"} here`);
    if (Array.isArray(step)) {
      step.forEach(({ find, before, after }) => find() && Drafts.write(find(), back ? before : after));
      (back ? undone : done).push(step);
      if (step[0].find()) Grid.focus(cellOf(step[0].find()));
      if (!Drafts.unsaved().length) document.getElementById("problem")?.remove();
      return;
    }
    await Page.inTurn(liveForm(), async (find) => {
      const left = revision;
      travelling = true;
      const saved = await Page.send(find(), { action: find().dataset.live.replace("{}", step), only: new URLSearchParams({ base: left }) });
      travelling = false;
      if (saved) Page.announce(back ? "Undone" : "Redone");
      (back === saved ? undone : done).push(saved ? left : step);
    });
  }

  // Typing that has been saved is undone by going back a revision, which also brings back reasons and averages.
  Page.onRender(() => {
    const [before, unsaved] = [revision, new Set(Drafts.unsaved())];
    revision = Number(liveForm()?.elements.base.value);
    const drafts = done.filter((step) => Array.isArray(step) && step.every(({ find }) => unsaved.has(find())));
    [done, undone] = [done, undone].map((steps) => steps.filter((step) => !Array.isArray(step) && revision - before <= 1));
    if (revision === before + 1 && !travelling) record(before);
    done.push(...drafts);
    typing = null;
  });

  // A blank row always waits under a table that can grow.
  function grow(row) {
    if (row.nextElementSibling || !row.dataset.new) return;
    const blank = row.cloneNode(true);
    blank.dataset.new = Number(row.dataset.new) + 1;
    for (const input of blank.querySelectorAll("input")) {
      input.name = input.name.replace(/^new\.\d+/, `new.${blank.dataset.new}`);
      input.value = "";
      input.classList.remove("unsaved");
    }
    blank.querySelectorAll(".in-block").forEach((cell) => cell.classList.remove("in-block"));
    row.after(blank);
  }

  // A computed cell passes typing on to the only field in its column, as a selected factor does to the typed one.
  function entryFor(cell) {
    if (fieldIn(cell)) return cell;
    const [table, column] = [cell.closest("table"), placeOf(cell)[1]];
    const fields = [...table.rows].map((row) => cellAt(table, row.rowIndex, column)).filter(fieldIn);
    return fields.length === 1 ? fields[0] : cell;
  }

  // Tab-separated text as a spreadsheet writes it: a cell that holds a tab, a line break or a quotation mark is quoted.
  function rowsIn(text) {
    const rows = [[]];
    const cells = `${text.replace(/\r\n?/g, "\n").replace(/\n$/, "")}\n`.matchAll(/(?:"((?:[^"]|"")*)"|([^\t\n]*))([\t\n])/g);
    for (const [, quoted, bare, end] of cells) {
      rows.at(-1).push((bare ?? quoted.replaceAll('""', '"').replace(/\s+/g, " ")).trim());
      if (end === "\n") rows.push([]);
    }
    return rows.slice(0, -1);
  }

  function pasted(field, text) {
    const local = DECIMAL_COMMA && field?.matches(".number") && /^[-(]?\d[\d.\s]*,\d+\s?%?\)?$/.test(text);
    return [field, local ? text.replace(/[.\s]/g, "").replace(",", ".") : text.replace(/^'(?=[=+\-@"])/, "")];
  }

  function copied(cell) {
    const input = cell?.querySelector("input:not([type=checkbox])");
    const text = input?.value ?? cell?.dataset.value ?? cell?.innerText.replace(/\s+/g, " ").trim() ?? "";
    if (!/^-?\d[\d,]*\.?\d*(e[-+]?\d+)?%?$/.test(text)) return /^[=+\-@"]/.test(text) ? `'${text}` : text;
    return DECIMAL_COMMA ? text.replaceAll(",", "").replace(".", ",") : text;
  }

  async function paste(cells, rows) {
    const corner = entryFor(cells[0][0]);
    const [table, [top, left]] = [corner.closest("table"), placeOf(corner)];
    if (rows.flat().length === 1 && cells.flat().length > 1) return change(cells.flat().map((cell) => pasted(fieldIn(cell), rows[0][0])));
    // A column of factors goes along the one row that can take it.
    const oneRow = !corner.parentElement.dataset.new && !seek(corner, [1, 0], fieldIn) && !seek(corner, [-1, 0], fieldIn);
    if (oneRow && rows.every((row) => row.length === 1)) rows = [rows.flat()];
    const values = rows.flatMap((row, down) => {
      if (table.rows[top + down]) grow(table.rows[top + down]);
      return row.map((text, right) => pasted(fieldIn(cellAt(table, top + down, left + right)), text));
    });
    const over = values.filter(([field, text]) => !field && text).map(([, text]) => text);
    if (over.length) {
      document.getElementById("problem")?.remove();
      const some = over.slice(0, 5).join(", ") + (over.length > 5 ? "…" : "");
      const problem = Page.problemOf(`Nothing was pasted: ${over.length} of the values (${some}) would fall outside the cells that can be typed in. Copy fewer, or start from another cell.`);
      (table.closest(".scroll") ?? table).before(problem);
      return problem.scrollIntoView({ block: "nearest" });
    }
    if (corner !== cells[0][0]) Grid.focus(corner);
    change(values);
  }

  // From the block's first row or column; a lone row or column is filled from the one before it.
  function fill(cells, down) {
    const lines = down ? cells[0].map((_, at) => cells.map((row) => row[at])) : cells;
    change(
      lines.flatMap((line) => {
        const source = line.length > 1 ? line[0] : line[0] && seek(line[0], down ? [-1, 0] : [0, -1], () => true);
        const value = fieldIn(source)?.value ?? source?.dataset.value;
        return value === undefined ? [] : line.map((cell) => [fieldIn(cell), value]);
      }),
    );
  }

  const clear = (cells) => change(cells.flat().map((cell) => [fieldIn(cell), ""]));

  function enter(cell, by) {
    typing = null;
    const next = seek(cell, [by, 0], fieldIn) ?? (!seek(cell, [-by, 0], fieldIn) && seek(cell, [0, by], fieldIn));
    Grid.focus(next || cell);
    save(cell.closest("form"));
  }

  document.addEventListener("keydown", (event) => {
    const { target, key, shiftKey } = event;
    // A reason waits for the change that it explains.
    if (key === "Enter" && target.matches("[data-waits]")) {
      event.preventDefault();
      return save(target.form);
    }
    const cells = Grid.selected();
    const command = (event.ctrlKey || event.metaKey) && !event.altKey && key.toLowerCase();
    const inGrid = cells || (document.querySelector(Grid.GRID) && !target.matches("input, textarea, select"));
    if (inGrid && (command === "z" || command === "y")) travel(command === "z" && !shiftKey);
    else if (!cells || event.isComposing) return;
    else if ((command === "d" || command === "r") && !shiftKey && cells.flat().some(fieldIn)) fill(cells, command === "d");
    else if ((key === "Delete" || key === "Backspace") && cells.flat().length > 1) clear(cells);
    else if (key === "Enter" && target.matches("input")) enter(cellOf(target), shiftKey ? -1 : 1);
    else if (key === "Escape" && typing && done.at(-1)?.[0] === typing) travel(true);
    else {
      const entry = !command && /^[\d.]$/.test(key) && !target.matches("input, select") && entryFor(cellOf(target));
      return entry && fieldIn(entry) && Grid.focus(entry);
    }
    event.preventDefault();
  });

  document.addEventListener("beforeinput", ({ target }) => {
    if (!cellOf(target) || !target.form || typing) return;
    typing = { find: Drafts.finder(target), before: target.value, after: target.value };
    record([typing]);
  });
  document.addEventListener("input", ({ target }) => {
    if (!cellOf(target)) return;
    if (typing?.find() === target) typing.after = target.value;
    grow(target.closest("tr"));
  });
  document.addEventListener("focusout", () => (typing = null));

  document.addEventListener("paste", (event) => {
    const [cells, text] = [Grid.selected(), event.clipboardData.getData("text")];
    if (!cells || !text || document.activeElement.readOnly) return;
    if (cells.flat().length === 1 && fieldIn(cells[0][0]) && !/[\t\n]/.test(text)) return;
    event.preventDefault();
    paste(cells, rowsIn(text));
  });

  for (const type of ["copy", "cut"]) {
    document.addEventListener(type, (event) => {
      const [cells, { selectionStart, selectionEnd }] = [Grid.selected(), document.activeElement];
      if (!cells || (cells.flat().length === 1 && selectionStart !== selectionEnd)) return;
      event.preventDefault();
      if (cells.flat().some((cell) => cell?.dataset.tile)) return Page.announce("Not copied: scroll over the whole block first, to load it");
      event.clipboardData.setData("text/plain", cells.map((row) => row.map(copied).join("\t")).join("\n"));
      if (type === "cut") clear(cells);
      Page.announce("Copied");
    });
  }
})();
