// Draws each chart's Vega-Lite specification. The library is fetched only by pages that have a chart.
(() => {
  const address = document.currentScript.dataset.chartLibrary;
  let library;
  let views = [];
  const load = () =>
    new Promise((onload, onerror) =>
      document.head.append(Object.assign(document.createElement("script"), { src: address, onload, onerror })),
    );
  // `ast` interprets expressions and the style options keep out inline CSS, as the content security policy demands.
  const options = { actions: false, ast: true, renderer: "svg", defaultStyle: false, tooltip: { disableDefaultStyle: true } };

  Page.onRender(async (main) => {
    views.forEach((view) => view.finalize());
    views = [];
    for (const plot of main.querySelectorAll(".plot")) {
      const spec = JSON.parse(plot.firstElementChild.textContent);
      plot.style.minHeight = `${(Number(spec.height) || 240) + 70}px`;
      await (library ??= load());
      const sized = { ...spec, width: "container", autosize: { type: "fit-x", contains: "padding" } };
      views.push(await vegaEmbed(plot, sized, options));
    }
  });
})();
