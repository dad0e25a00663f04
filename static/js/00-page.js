// Forms post in the background, so that an edit keeps the scroll position and an error keeps what was typed.
// The other scripts use `Page`: `onRender` runs now and after each update, and `post` sends a form.
// A form marked data-live saves its typing before any other of its buttons acts, and before a link is followed.
"use strict";
const Page = (() => {
  const renderers = [];
  const preparers = [];
  let queue = Promise.resolve(true);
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
    const { id, name, value, tagName, selectionStart, selectionEnd } = document.activeElement;
    const byName = name && `[name="${CSS.escape(name)}"]${tagName === "BUTTON" ? `[value="${CSS.escape(value)}"]` : ""}`;
    const focus = id ? `#${CSS.escape(id)}` : byName;
    const all = (selector) => [...main().querySelectorAll(selector)];
    const open = all("details:not(.menu)").map((each) => each.open);
    const scrolled = all(".scroll").map((each) => [each.scrollLeft, each.scrollTop]);
    const { scrollX, scrollY } = window;
    return () => {
      all("details:not(.menu)").forEach((each, at) => (each.open ||= open[at]));
      all(".scroll").forEach((each, at) => scrolled[at] && each.scrollTo(...scrolled[at]));
      const field = focus && main().querySelector(focus);
      if (field) field.focus({ preventScroll: true });
      if (field?.selectionStart != null && selectionStart != null) {
        if (field.value === value) field.setSelectionRange(selectionStart, selectionEnd);
        else field.select();
      }
      window.scrollTo(scrollX, scrollY);
    };
  }

  // `sent` is the typing that the new page has taken in.
  async function show(page, sent = new Map()) {
    const next = page.getElementById("main");
    await Promise.all(preparers.map((prepare) => prepare(next)));
    Drafts.forget(sent);
    const [restore, retype] = [remember(), Drafts.carry(sent)];
    main().replaceWith(next);
    document.title = page.title;
    const homeless = retype();
    renderers.forEach((renderer) => renderer(main()));
    restore();
    if (!homeless.length) return;
    const notice = problemOf(`The page has changed, and this typing is not saved. ${homeless.join("; ")}`);
    (main().querySelector(".sheet") ?? main()).prepend(notice);
    notice.focus();
  }

  async function refresh(sent) {
    await show(parse(await (await fetch(location.href)).text()), sent);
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
    // In a grid that saves as it goes, the message stands by the grid and the cursor stays in it.
    const grid = "live" in form.dataset && form.contains(document.activeElement) && document.activeElement.closest(".scroll");
    (grid || form).before(problem);
    if (grid) problem.scrollIntoView({ block: "nearest" });
    else problem.focus();
  }

  function problemOf(text) {
    const problem = Object.assign(document.createElement("div"), { id: "problem", className: "problem", tabIndex: -1 });
    problem.setAttribute("role", "alert");
    problem.textContent = text;
    return problem;
  }

  const unreachable = () => problemOf("The server did not answer. What you typed is still here: check that it is running, and try again.");

  // Whether it was saved. With `only`, those fields are sent in place of the form's, and the page stays.
  async function send(form, { action, button, only }) {
    const fields = only ?? new FormData(form);
    if (button?.name) fields.append(button.name, button.value);
    const body = form.enctype === "multipart/form-data" ? fields : new URLSearchParams(fields);
    const sent = Drafts.snapshot(only ? null : form);
    // Another action of a live form takes only the reason.
    if (action && "live" in form.dataset) Drafts.unsaved(form).forEach((field) => sent.delete(field));
    form.ariaBusy = "true";
    const slow = setTimeout(() => announce("Working…"), 400);
    try {
      const response = await fetch(action ?? form.getAttribute("action") ?? location.href, { method: "POST", body });
      const page = parse(await response.text());
      const landed = new URL(response.url);
      if (!response.ok) {
        showProblem(form, page.getElementById("problem") ?? unreachable());
        return false;
      }
      if (only || "stay" in form.dataset) await refresh(sent);
      else if (response.redirected && landed.pathname !== location.pathname) {
        if (landed.pathname !== "/sign-in") Drafts.forget(sent);
        location.assign(landed);
        return false;
      } else {
        await show(page, sent);
        if (response.redirected) {
          history.replaceState(null, "", landed);
          announce("Saved");
        } else window.scrollTo(0, 0);
      }
      return true;
    } catch {
      showProblem(form, unreachable());
      return false;
    } finally {
      clearTimeout(slow);
      form.ariaBusy = null;
    }
  }

  // Changes go one at a time, each from the page that the one before it left.
  function inTurn(form, work) {
    const find = Drafts.formFinder(form);
    return (queue = queue.then(() => (find() ? work(find) : false)).catch(() => false));
  }

  const saveTyping = (form) => inTurn(form, (find) => !Drafts.unsaved(find()).length || send(find(), {}));

  function post(form, button) {
    const live = "live" in form.dataset;
    if (form.ariaBusy === "true" && !live) return;
    const action = button?.getAttribute("formaction");
    const typing = live && action ? saveTyping(form) : true;
    return inTurn(form, async (find) => (await typing) && send(find(), { action, button }));
  }

  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (event.defaultPrevented || form.getAttribute("method") !== "post" || "plain" in form.dataset) return;
    event.preventDefault();
    post(form, event.submitter);
  });

  document.addEventListener("click", async (event) => {
    const link = event.target.closest("a[href]:not([href^='#'], [data-trace], [target])");
    const form = link && main().querySelector("form[data-live]");
    if (!form || event.ctrlKey || event.metaKey || event.shiftKey || !(form.ariaBusy || Drafts.unsaved(form).length)) return;
    event.preventDefault();
    const before = main().querySelector("form[data-live] [name=base]").value;
    await saveTyping(form); // what cannot be saved is asked about
    // A download names the revision that was shown, which the typing has just overtaken.
    const address = new URL(link.href);
    if (address.searchParams.get("revision") === before) address.searchParams.delete("revision");
    location.assign(address);
  });

  const closeMenus = (except) => document.querySelectorAll(".menu[open]").forEach((menu) => (menu.open = menu === except));
  document.addEventListener("click", (event) => closeMenus(event.target.closest("summary")?.parentElement));
  document.addEventListener("keydown", (event) => event.key === "Escape" && closeMenus());

  // A preparer may finish a new page before it is shown.
  const beforeRender = (prepare) => preparers.push(prepare);

  return { announce, beforeRender, inTurn, onRender, parse, post, problemOf, refresh, saveTyping, send, settled: () => queue };
})();
