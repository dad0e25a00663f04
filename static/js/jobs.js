// Follows a job's progress, and shows its outcome when it ends.
Page.onRender((main) => {
  const panel = main.querySelector("[data-job]");
  if (!panel) return;
  let typing = false;
  main.addEventListener("input", () => (typing = true));
  const poll = async () => {
    if (!panel.isConnected) return;
    const job = await fetch(`/api/v1/jobs/${panel.dataset.job}`).then((response) => response.json(), () => ({}));
    if (job.total) Object.assign(panel.querySelector("progress"), { max: job.total, value: job.done });
    if (!["done", "failed", "cancelled"].includes(job.state)) return setTimeout(poll, 500);
    if (typing) panel.textContent = "The job has ended. Its outcome shows when you save or reload.";
    else if (location.pathname.startsWith("/jobs/")) location.reload();
    else Page.refresh();
  };
  setTimeout(poll, 250);
});
