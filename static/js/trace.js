// Click a figure, or reach it with the arrow keys and press Enter, to see where it comes from.
(() => {
  const FIGURE = ".exhibit[data-study] td[data-column]";
  const MOVES = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
  let panel, opener, steps = [], asked = 0;

  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const cellOf = ({ exhibit, row, column }) =>
    document.querySelector(`.exhibit[data-study][id="${CSS.escape(exhibit)}"] tr[data-row="${CSS.escape(row)}"] td[data-column="${CSS.escape(column)}"]`);
  const unmark = () => document.querySelectorAll(".traced, .operand").forEach((cell) => cell.classList.remove("traced", "operand"));

  function addressOf(cell) {
    const { id, dataset } = cell.closest(".exhibit");
    const query = { exhibit: id, row: cell.parentElement.dataset.row, column: cell.dataset.column, revision: dataset.revision };
    return `/studies/${dataset.study}/trace?${new URLSearchParams(query)}`;
  }

  function close() {
    asked++;
    const hadFocus = panel?.contains(document.activeElement);
    panel?.remove();
    panel = null;
    unmark();
    if (hadFocus) opener?.focus();
  }

  function toolbar() {
    const bar = element("div", { className: "trace-bar" });
    const back = element("button", { type: "button", textContent: "Back", disabled: steps.length < 2 });
    back.onclick = () => follow(steps.slice(0, -1));
    const shut = element("button", { type: "button", textContent: "Close", onclick: close });
    const title = element("strong", { textContent: steps.length > 1 ? `Trace, step ${steps.length}` : "Trace" });
    bar.append(title, element("a", { href: steps.at(-1), textContent: "Open as a page" }), back, shut);
    return bar;
  }

  async function follow(path) {
    const turn = ++asked;
    let trace;
    try {
      const page = new DOMParser().parseFromString(await (await fetch(path.at(-1))).text(), "text/html");
      trace = page.querySelector(".trace");
    } catch {
      // Said below.
    }
    if (turn !== asked) return;
    if (!trace) return Page.announce("That figure could not be traced. Reload the page and try again.");
    steps = path;
    panel ??= document.body.appendChild(element("aside", { className: "trace-panel", ariaLabel: "Trace" }));
    panel.replaceChildren(toolbar(), trace);
    unmark();
    trace.querySelectorAll("[data-trace]").forEach((link) => cellOf(link.dataset)?.classList.add("operand"));
    const cell = cellOf(trace.dataset);
    cell?.classList.add("traced");
    cell?.scrollIntoView({ block: "nearest", inline: "nearest" });
    trace.querySelector("h2").focus({ preventScroll: true });
  }

  // Each table is one stop for the Tab key; the arrows move within it.
  function moveTo(cell) {
    cell.closest("table").querySelectorAll("td[tabindex]").forEach((other) => other.removeAttribute("tabindex"));
    cell.tabIndex = 0;
    cell.focus();
  }

  function neighbour(cell, [down, across]) {
    const rows = cell.closest("table").rows;
    let [row, column] = [cell.parentElement.rowIndex, cell.cellIndex];
    while (rows[(row += down)] && (column += across) > 0 && column <= rows[cell.parentElement.rowIndex].cells.length) {
      if (rows[row].cells[column]?.matches(FIGURE)) return rows[row].cells[column];
    }
  }

  function start(from, address) {
    opener = from;
    follow([address]);
  }

  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[data-trace]");
    if (link && !link.closest("main .trace") && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault();
      return panel?.contains(link) ? follow([...steps, link.href]) : start(link, link.href);
    }
    const cell = event.target.closest(FIGURE);
    if (!cell || event.target.closest("a, button, input, select") || !getSelection().isCollapsed) return;
    moveTo(cell);
    start(cell, addressOf(cell));
  });

  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") return close();
    if (!event.target.matches(FIGURE) || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.key === "Enter" || event.key === " ") start(event.target, addressOf(event.target));
    else if (event.key in MOVES) moveTo(neighbour(event.target, MOVES[event.key]) ?? event.target);
    else return;
    event.preventDefault();
  });

  Page.onRender((main) => {
    close(); // the figures may have changed
    for (const exhibit of main.querySelectorAll(".exhibit[data-study]")) {
      const first = exhibit.querySelector("td[data-column]");
      if (!first) continue;
      first.tabIndex = 0;
      exhibit.querySelector(".scroll").removeAttribute("tabindex");
    }
  });
})();
