// The upload page's preview. The form keeps its files, and is posted again with each correction.
"use strict";
Page.onRender((main) => {
  const form = main.querySelector("form[data-preview]");
  if (!form) return;
  const UNASKED_BYTES = 10e6; // larger files are previewed only on request
  const UNASKED_PDF_BYTES = 2e5;
  const place = main.querySelector("#preview-place");
  const { files, text, sources, recall, remember } = form.elements;
  let chosen = {};
  let pending;

  // Once a preview is shown, its choices are all that applies: it has taken in the remembered ones.
  function keep(shown) {
    sources.value = shown ? JSON.stringify(chosen) : "";
    recall.value = shown ? "false" : "";
    remember.value = shown && place.querySelector("label:not([hidden]) > #remember")?.checked ? "true" : "";
  }

  function swap(preview) {
    const state = (each) => [`${each.closest("[data-source]")?.dataset.source} ${each.className}`, each];
    const before = new Map([...place.querySelectorAll("details")].map(state));
    const [focus, wish] = [document.activeElement.id, place.querySelector("#remember")?.checked];
    for (const [key, each] of [...preview.querySelectorAll("details")].map(state)) each.open = before.get(key)?.open ?? each.open;
    preview.querySelector("#remember").checked = wish ?? true;
    if (place.querySelector("label:not([hidden]) > #remember")) preview.querySelector("#remember").parentElement.hidden = false;
    chosen = JSON.parse(preview.dataset.chosen);
    place.replaceChildren(preview);
    keep(true);
    if (focus) document.getElementById(focus)?.focus({ preventScroll: true });
  }

  async function show(asked) {
    pending?.abort();
    const mine = (pending = new AbortController());
    place.ariaBusy = "true";
    try {
      const response = await fetch(form.dataset.preview, { method: "POST", body: new FormData(form), signal: mine.signal });
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      const preview = page.getElementById("preview");
      if (!preview && !asked && !place.firstChild) return;
      document.getElementById("problem")?.remove();
      if (!preview) {
        place.prepend(page.getElementById("problem") ?? "");
        return document.getElementById("problem")?.focus();
      }
      swap(preview);
      if (asked) document.getElementById("preview-title").focus();
      Page.announce("Preview updated");
    } catch {
      if (asked && !mine.signal.aborted) Page.announce("The preview failed. If a file has changed, choose it again.");
    } finally {
      if (pending === mine) place.ariaBusy = null;
    }
  }

  form.querySelector("[data-show-preview]").addEventListener("click", () => show(true));
  form.addEventListener("change", ({ target }) => {
    if (target !== files && target !== text) return place.firstChild && show();
    pending?.abort();
    chosen = {};
    keep(false);
    place.replaceChildren();
    const bytes = [...files.files].reduce((sum, file) => sum + file.size, text.value.trim().length);
    const longPdf = [...files.files].some((file) => file.type === "application/pdf" && file.size > UNASKED_PDF_BYTES);
    if (bytes && bytes < UNASKED_BYTES && !longPdf) show();
  });
  place.addEventListener("change", ({ target }) => {
    const key = target.closest("[data-source]")?.dataset.source;
    if (key === undefined) return keep(true);
    if (target.closest("[data-sheet]")) return;
    if (!target.reportValidity()) return;
    const { option, column } = target.dataset;
    const own = (chosen[key] ??= {});
    const [holder, name] = option ? [own, option] : [(own.columns ??= {}), column];
    if (target.value) holder[name] = target.value;
    else delete holder[name];
    if (own.columns && !Object.keys(own.columns).length) delete own.columns;
    keep(true);
    show();
  });

  // Pointing: a drag over a sheet's cells fills in its range, and a button adds that to the sheet's options.
  let anchor;
  function mark(cell) {
    const table = cell.closest("table");
    const span = (one, other) => [Math.min(one, other), Math.max(one, other)];
    const [top, bottom] = span(anchor.parentElement.rowIndex, cell.parentElement.rowIndex);
    const [left, right] = span(anchor.cellIndex, cell.cellIndex);
    for (const each of table.querySelectorAll(".pointed")) each.classList.remove("pointed");
    for (const row of [...table.rows].slice(top, bottom + 1)) {
      for (const each of [...row.cells].slice(left, right + 1)) each.classList.add("pointed");
    }
    const name = (row, column) => table.rows[0].cells[column].textContent + table.rows[row].cells[0].textContent;
    table.closest("[data-sheet]").querySelector("[data-range]").value = `${name(top, left)}:${name(bottom, right)}`;
  }
  const cellAt = (target) => target.closest("[data-pointable] tbody td");
  place.addEventListener("mousedown", ({ target, button, shiftKey }) => {
    const cell = cellAt(target);
    if (!cell || button) return;
    if (!shiftKey || anchor?.closest("table") !== cell.closest("table")) anchor = cell;
    mark(cell);
  });
  place.addEventListener("mouseover", ({ target, buttons }) => {
    const cell = cellAt(target);
    if (buttons === 1 && cell && anchor?.closest("table") === cell.closest("table")) mark(cell);
  });
  place.addEventListener("click", ({ target }) => {
    if (!target.matches("[data-point], [data-unpoint]")) return;
    const panel = target.closest("[data-sheet]");
    const [key, field] = [panel.dataset.sheet, panel.querySelector("[data-range]")];
    const adding = target.matches("[data-point]");
    if (adding && !field.value) return field.focus();
    if (adding && !field.reportValidity()) return;
    const own = (chosen[key] ??= {});
    const ranges = adding ? [...(own.range?.split(",") ?? []), field.value.toUpperCase()] : [];
    // The sheet's tables are numbered afresh, so what was said of the old ones no longer holds.
    if (ranges.length < 2) {
      for (const each of Object.keys(chosen)) if (each.replace(/:\d+$/, "") === key && each !== key) delete chosen[each];
    }
    if (adding) own.range = ranges.join(",");
    else delete own.range;
    const measure = panel.querySelector("[data-holds]").value;
    if (adding && measure) chosen[`${key}:${ranges.length}`] = { measure };
    keep(true);
    show();
  });
});
