// Forms post in the background, so that an edit keeps the scroll position and an error keeps what was typed.
// The other scripts use `Page`: `onRender` runs now and after each update, and `post` sends a form.
"use strict";
const Page = (() => {
  const renderers = [];
  const main = () => document.getElementById("main");
  const parse = (html) => new DOMParser().parseFromString(html, "text/html");
  let announcement;

  function announce(text) {
    const announcer = document.getElementById("announcer");
    announcer.textContent = text;
    clearTimeout(announcement);
    announcement = setTimeout(() => (announcer.textContent = ""), 2500);
  }

  function onRender(renderer) {
    renderers.push(renderer);
    renderer(main());
  }

  // What an update must not lose: open panels, scrolled tables and the focus.
  function remember() {
    const { id, name, value, tagName } = document.activeElement;
    const byName = name && `[name="${CSS.escape(name)}"]${tagName === "BUTTON" ? `[value="${CSS.escape(value)}"]` : ""}`;
    const focus = id ? `#${CSS.escape(id)}` : byName;
    const all = (selector) => [...main().querySelectorAll(selector)];
    const open = all("details:not(.menu)").map((each) => each.open);
    const scrolled = all(".scroll").map((each) => [each.scrollLeft, each.scrollTop]);
    const { scrollX, scrollY } = window;
    return () => {
      all("details:not(.menu)").forEach((each, at) => (each.open ||= open[at]));
      all(".scroll").forEach((each, at) => scrolled[at] && each.scrollTo(...scrolled[at]));
      if (focus) main().querySelector(focus)?.focus({ preventScroll: true });
      window.scrollTo(scrollX, scrollY);
    };
  }

  function show(page) {
    const restore = remember();
    main().replaceWith(page.getElementById("main"));
    document.title = page.title;
    renderers.forEach((renderer) => renderer(main()));
    restore();
  }

  async function refresh() {
    show(parse(await (await fetch(location.href)).text()));
  }

  function showProblem(form, problem) {
    document.getElementById("problem")?.remove();
    form.querySelectorAll("[aria-invalid]").forEach((field) => field.removeAttribute("aria-invalid"));
    for (const finding of problem.querySelectorAll("[data-field]")) {
      const field = form.elements[`a.${finding.dataset.field}`] ?? form.elements[finding.dataset.field];
      field?.setAttribute?.("aria-invalid", "true");
      const label = field?.closest?.("label")?.querySelector(".label");
      const place = finding.querySelector(".place");
      if (label && place) place.textContent = label.textContent;
    }
    form.before(problem);
    problem.focus();
  }

  function unreachable() {
    const problem = Object.assign(document.createElement("div"), { id: "problem", className: "problem", tabIndex: -1 });
    problem.setAttribute("role", "alert");
    problem.textContent = "The server did not answer. What you typed is still here: check that it is running, and try again.";
    return problem;
  }

  async function post(form, submitter) {
    if (form.ariaBusy === "true") return;
    const fields = new FormData(form, submitter);
    const body = form.enctype === "multipart/form-data" ? fields : new URLSearchParams(fields);
    const action = submitter?.getAttribute("formaction") ?? form.getAttribute("action") ?? location.href;
    form.ariaBusy = "true";
    const slow = setTimeout(() => announce("Working…"), 400);
    try {
      const response = await fetch(action, { method: "POST", body });
      const page = parse(await response.text());
      const landed = new URL(response.url);
      if (!response.ok) return showProblem(form, page.getElementById("problem") ?? unreachable());
      if ("stay" in form.dataset) return await refresh();
      if (response.redirected && landed.pathname !== location.pathname) return location.assign(landed);
      show(page);
      if (!response.redirected) return window.scrollTo(0, 0);
      history.replaceState(null, "", landed);
      announce("Saved");
    } catch {
      showProblem(form, unreachable());
    } finally {
      clearTimeout(slow);
      form.ariaBusy = null;
    }
  }

  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (event.defaultPrevented || form.getAttribute("method") !== "post" || "plain" in form.dataset) return;
    event.preventDefault();
    post(form, event.submitter);
  });

  const closeMenus = (except) => document.querySelectorAll(".menu[open]").forEach((menu) => (menu.open = menu === except));
  document.addEventListener("click", (event) => closeMenus(event.target.closest("summary")?.parentElement));
  document.addEventListener("keydown", (event) => event.key === "Escape" && closeMenus());

  return { announce, onRender, post, refresh };
})();
