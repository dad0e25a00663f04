// The table editor: arrow keys and Enter move between rows, a pasted block fills cells, and a blank row always waits.
(() => {
  const inputs = (row) => [...row.querySelectorAll("input:not([type])")];

  function rowBelow(row) {
    if (!row.nextElementSibling && row.dataset.new) {
      const blank = row.cloneNode(true);
      blank.dataset.new = Number(row.dataset.new) + 1;
      for (const input of inputs(blank)) {
        input.name = input.name.replace(/^new\.\d+/, `new.${blank.dataset.new}`);
        input.value = "";
      }
      row.after(blank);
    }
    return row.nextElementSibling;
  }

  function listen(type, handle) {
    document.addEventListener(type, (event) => {
      if (!event.target.matches?.(".editor input:not([type])")) return;
      const row = event.target.closest("tr");
      handle(event, row, inputs(row).indexOf(event.target));
    });
  }

  listen("input", (event, row) => rowBelow(row));
  listen("keydown", (event, row, column) => {
    const next = { ArrowUp: row.previousElementSibling, ArrowDown: row.nextElementSibling, Enter: row.nextElementSibling }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    if (next) inputs(next)[column].select();
  });
  listen("paste", (event, row, column) => {
    const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
    if (event.target.readOnly || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    for (const line of text.split(/\r?\n/)) {
      const cells = inputs(row).slice(column);
      line.split("\t").forEach((value, at) => cells[at] && (cells[at].value = value));
      row = rowBelow(row);
    }
  });
})();
