// What has been typed into a form and not yet saved. It is carried over updates of the page, and asked about on leaving.
"use strict";
const Drafts = (() => {
  const touched = new Set();
  const ticks = (field) => field.type === "checkbox" || field.type === "radio";
  const valueOf = (field) => (ticks(field) ? field.checked : field.value);
  const formsLike = (action) => [...document.forms].filter((form) => form.getAttribute("action") === action);

  function savedValue(field) {
    if (!field.options) return ticks(field) ? field.defaultChecked : field.defaultValue;
    return ([...field.options].find((option) => option.defaultSelected) ?? field.options[0])?.value;
  }

  // These two give a function that finds the same form or field again, after the page has been replaced.
  function formFinder(form) {
    const action = form.getAttribute("action");
    const at = formsLike(action).indexOf(form);
    return () => (form.isConnected ? form : formsLike(action)[at]);
  }

  function finder(field, form = formFinder(field.form)) {
    const selector = `[name="${CSS.escape(field.name)}"]${ticks(field) && field.hasAttribute("value") ? `[value="${CSS.escape(field.value)}"]` : ""}`;
    return () => (field.isConnected ? field : form()?.querySelector(selector));
  }

  const changed = () => [...touched].filter((field) => field.isConnected && valueOf(field) !== savedValue(field));
  // A reason is nothing without the change that it explains.
  const unsaved = (form) => changed().filter((field) => field.name !== "reason" && (!form || field.form === form));
  const snapshot = (form) => new Map([...touched].filter((field) => field.form === form).map((field) => [field, valueOf(field)]));
  const forget = (sent) => sent.forEach((value, field) => valueOf(field) === value && touched.delete(field));

  function write(field, value) {
    field[ticks(field) ? "checked" : "value"] = value;
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }

  // Gives a function that puts the typing into the new page, and returns in words any that has no place there.
  function carry(sent) {
    const pending = new Set([...changed(), ...sent.keys()].filter((field) => touched.has(field) && field.isConnected));
    const drafts = [...pending].map((field) => [finder(field), valueOf(field), field.ariaLabel ?? field.labels[0]?.textContent.trim() ?? field.name]);
    touched.clear();
    return () =>
      drafts.flatMap(([find, value, label]) => {
        const field = find();
        if (field) write(field, value);
        return field || value === "" ? [] : [`${label}: ${value}`];
      });
  }

  document.addEventListener("input", ({ target: field }) => {
    const form = field.form;
    if (form?.getAttribute("method") !== "post" || "plain" in form.dataset || !field.name) return;
    if (field.type === "file" || form.querySelector("[type=password]")) return;
    touched.add(field);
    field.classList.toggle("unsaved", valueOf(field) !== savedValue(field));
  });
  window.addEventListener("beforeunload", (event) => unsaved().length && event.preventDefault());

  return { carry, finder, forget, formFinder, snapshot, unsaved, write };
})();
