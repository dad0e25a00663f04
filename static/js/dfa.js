// Offers a line and an age only for the outputs that have them, and names the unit that a figure is typed in.
Page.onRender((main) => {
  for (const outputs of main.querySelectorAll("[data-outputs]")) {
    const { line, age, threshold } = outputs.form.elements;
    const fit = () => {
      const has = outputs.selectedOptions[0].dataset;
      line.disabled = !("line" in has);
      line.options[0].disabled = !("company" in has);
      if (line.disabled) line.value = "";
      else if (line.selectedOptions[0].disabled) line.selectedIndex = 1;
      age.disabled = !("age" in has && line.value);
      if (age.disabled) age.value = "";
      for (const unit of outputs.form.querySelectorAll("span[data-unit]")) unit.textContent = has.unit;
    };
    outputs.addEventListener("change", () => threshold && (threshold.value = ""));
    outputs.form.addEventListener("change", fit);
    fit();
  }
});
