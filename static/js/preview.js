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
});
