"use strict";
const payload = JSON.parse(document.getElementById("payload").textContent);
const plots = [...document.querySelectorAll("[data-plot]")];
const picker = document.getElementById("day");

function draw(plot) {
  const name = plot.dataset.plot;
  const { data, layout } = structuredClone(payload.figures[name]);
  payload.days[name]?.[picker.selectedIndex].forEach((day, i) => Object.assign(data[i], day));
  // The buttons are listed so that none appears which would send the figure anywhere.
  return Plotly.react(plot, data, layout, {
    responsive: true,
    displaylogo: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    toImageButtonOptions: { filename: name, scale: 2 },
  });
}

function download(name) {
  // The byte-order mark tells spreadsheets that the file is UTF-8.
  const file = new Blob(["\ufeff", payload.csv[name]], { type: "text/csv;charset=utf-8" });
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = `${name}.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function showDay(index) {
  picker.selectedIndex = index;
  for (const button of document.querySelectorAll("[data-step]")) {
    button.disabled = !picker.options[index + Number(button.dataset.step)];
  }
  plots.filter((plot) => plot.data && plot.dataset.plot in payload.days).forEach(draw);
}

document.addEventListener("click", ({ target: { dataset } }) => {
  if (dataset?.csv) download(dataset.csv);
  if (dataset?.step) showDay(picker.selectedIndex + Number(dataset.step));
});
if (picker) {
  picker.addEventListener("change", () => showDay(picker.selectedIndex));
  showDay(0);
}
window.addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details")) details.open = true;
});

// One plot at a time, so that the page can be read and scrolled while the rest are drawn.
(async () => {
  for (const plot of plots) {
    await draw(plot);
    await new Promise((resume) => setTimeout(resume));
  }
  document.body.dataset.drawn = "all";
})();
