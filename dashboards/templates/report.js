"use strict";

// The buttons are listed so that none of Plotly's online ones appears.
const CONFIG = { responsive: true, displaylogo: false, modeBarButtons: [["toImage"]], doubleClick: "reset" };
const plots = [...document.querySelectorAll(".plot")];
const waiting = [...plots];
const drawn = [];

function drawNext() {
  const plot = waiting.shift();
  const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
  const toImageButtonOptions = { format: "svg", filename: plot.parentElement.id };
  drawn.push(Plotly.newPlot(plot, data, layout, { ...CONFIG, toImageButtonOptions }));
}

// One figure at a time, so that the page can be read and scrolled meanwhile.
async function drawAll() {
  while (waiting.length) {
    drawNext();
    await new Promise((resume) => setTimeout(resume));
  }
  await Promise.all(drawn);
  document.body.dataset.drawn = drawn.length;
}

async function copyCommand(button) {
  const command = button.previousElementSibling;
  getSelection().selectAllChildren(command);
  try {
    await navigator.clipboard.writeText(command.textContent);
    button.textContent = "Copied";
  } catch {
    button.textContent = "Press Ctrl-C"; // a page served over plain HTTP has no clipboard
  }
  setTimeout(() => (button.textContent = "Copy"), 2000);
}

for (const button of document.querySelectorAll(".command button")) {
  button.addEventListener("click", () => copyCommand(button));
}

function fitTo(paper) {
  while (waiting.length) drawNext();
  document.body.classList.toggle("paper", paper);
  for (const details of document.querySelectorAll("details")) details.open = paper;
  for (const plot of plots) Plotly.relayout(plot, { width: paper ? plot.clientWidth : null, autosize: !paper });
}

addEventListener("beforeprint", () => fitTo(true));
addEventListener("afterprint", () => fitTo(false));

setTimeout(drawAll);
