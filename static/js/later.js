// Parts of a page that are fetched when they come into view, so that an edit need not wait for them.
// data-later is the address of an element's content. A cell with data-tile stands for a run of cells in its row:
// the table's data-tiles and the cell's data-tile make the address of the rows for all cells that share it.
"use strict";
const Later = (() => {
  const asked = new WeakMap();
  let watcher;

  async function fetched(address) {
    const response = await fetch(address).catch(() => null);
    if (response?.ok && !response.redirected) return Page.parse(await response.text()).body;
    Page.announce("Part of this page could not be loaded. Reload it.");
  }

  async function fillTile(table, name) {
    const rows = (await fetched(`${table.dataset.tiles}&${name}`))?.querySelectorAll("tr");
    if (!rows) return false;
    table.querySelectorAll(`[data-tile="${name}"]`).forEach((cell, at) => {
      Object.assign(rows[at].cells[0].dataset, { from: name });
      cell.replaceWith(...rows[at].cells);
    });
    Grid.keepOneStop(table);
    return true;
  }

  function tile(cell) {
    const [table, name] = [cell.closest("table"), cell.dataset.tile];
    if (!table) return;
    if (!asked.has(table)) asked.set(table, {});
    return (asked.get(table)[name] ??= fillTile(table, name));
  }

  async function part(holder) {
    const address = new URL(holder.dataset.later, location.href);
    const choice = document.getElementById(holder.dataset.by);
    if (choice) address.searchParams.set(choice.name, choice.value);
    asked.set(holder, address);
    const body = await fetched(address);
    if (!body || asked.get(holder) !== address || !holder.isConnected) return;
    holder.replaceChildren(...body.childNodes);
    Charts.draw(holder);
  }

  // The tiles in view are filled in before an update is shown, so that nothing blinks and the cursor keeps its cell.
  Page.beforeRender((next) => {
    for (const choice of document.querySelectorAll("select[data-follows]")) {
      const same = next.querySelector(`#${choice.id}`);
      if (same && [...same.options].some((option) => option.value === choice.value)) same.value = choice.value;
    }
    const [table, later] = [document, next].map((each) => each.querySelector("table[data-tiles]"));
    if (!table || !later) return;
    const view = table.closest(".scroll").getBoundingClientRect();
    const shown = [...table.querySelectorAll("[data-from]")].filter((first) => {
      const { top, bottom, left, width } = first.getBoundingClientRect();
      return bottom > view.top && top < view.bottom && left < view.right && left + width * table.dataset.tileSize > view.left;
    });
    const names = new Set(shown.map((first) => first.dataset.from));
    return Promise.all([...names].map((name) => later.querySelector(`[data-tile="${name}"]`)).filter(Boolean).map(tile));
  });

  Page.onRender((main) => {
    watcher?.disconnect();
    watcher = new IntersectionObserver((entries, own) => {
      for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
        own.unobserve(target);
        (target.dataset.tile ? tile : part)(target);
      }
    }, { rootMargin: "400px" });
    main.querySelectorAll("[data-tile], [data-later]").forEach((each) => watcher.observe(each));
  });

  const redraw = (choice) => document.querySelectorAll(`[data-by="${choice.id}"]`).forEach(part);
  document.addEventListener("change", ({ target }) => target.matches("select[data-follows]") && redraw(target));

  // A list marked data-follows has an option for each column of the grid, and follows the cursor once it rests.
  let resting;
  document.addEventListener("focusin", ({ target }) => {
    const [cell, choice] = [Grid.cellOf(target), document.querySelector("select[data-follows]")];
    const at = cell && choice ? Grid.placeOf(cell)[1] - 1 : -1;
    if (!choice?.options[at] || choice.selectedIndex === at) return;
    choice.selectedIndex = at;
    clearTimeout(resting);
    resting = setTimeout(() => redraw(document.getElementById(choice.id) ?? choice), 300);
  });

  return { tile };
})();
