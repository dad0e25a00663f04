// Draws each chart's Vega-Lite specification. The library is fetched only by pages that have a chart.
const Charts = (() => {
  const address = document.currentScript.dataset.chartLibrary;
  let library;
  let views = [];
  const load = () =>
    new Promise((onload, onerror) =>
      document.head.append(Object.assign(document.createElement("script"), { src: address, onload, onerror })),
    );
  // `ast` interprets expressions and the style options keep out inline CSS, as the content security policy demands.
  const options = { actions: false, ast: true, renderer: "svg", defaultStyle: false, tooltip: { disableDefaultStyle: true } };

  async function draw(within) {
    views.filter(({ plot }) => !plot.isConnected).forEach(({ view }) => view.finalize());
    views = views.filter(({ plot }) => plot.isConnected);
    const plots = [...within.querySelectorAll(".plot")].map((plot) => [plot, JSON.parse(plot.firstElementChild.textContent)]);
    for (const [plot, spec] of plots) plot.style.minHeight = `${(Number(spec.height) || 240) + 70}px`;
    for (const [plot, spec] of plots) {
      await (library ??= load());
      if (!plot.isConnected) return;
      const sized = { ...spec, width: "container", autosize: { type: "fit-x", contains: "padding" } };
      const view = await vegaEmbed(plot, sized, options);
      views.push({ plot, view });
    }
  }

  Page.onRender(draw);
  return { draw };
})();
