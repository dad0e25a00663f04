// Every request says which workspace its page shows. The server refuses a change meant for another.
(() => {
  const shown = document.querySelector("[data-workspace]")?.dataset.workspace;
  if (!shown) return;
  const plainFetch = window.fetch;
  window.fetch = (address, options = {}) => {
    const headers = new Headers(options.headers ?? address.headers);
    headers.set("X-Workspace", shown);
    return plainFetch(address, { ...options, headers });
  };
})();
