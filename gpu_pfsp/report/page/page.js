// Zooming the chart, and the tip that names the bar under the pointer.
"use strict";

function enliven(view, plot, slider) {
  const ticks = [...plot.querySelectorAll(".ticks")];
  const bars = [...plot.querySelectorAll(".bar")];
  const tip = Object.assign(document.createElement("div"), { id: "tip", hidden: true });
  const TICKS_WIDTH = 850; // in pixels, of the plot for which the coarsest ticks were chosen
  let pointed = [];
  document.body.append(tip);

  // A name is shown only where it fits.
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = "11px system-ui, sans-serif";
  const needs = bars.map((bar) => ruler.measureText(bar.textContent).width + 2);

  function fit() {
    const width = plot.offsetWidth;
    const level = Math.min(Math.max(Math.floor(Math.log2(width / TICKS_WIDTH)), 0), ticks.length - 1);
    ticks.forEach((each, i) => each.classList.toggle("shown", i === level));
    bars.forEach((bar, i) => {
      const room = (parseFloat(bar.style.width) * width) / 100;
      bar.classList.toggle("narrow", room < Math.min(needs[i], 60));
      bar.classList.toggle("thin", room < 4);
    });
  }

  // The time that is `anchor` pixels from the left edge stays there.
  function zoom(doublings, anchor = view.clientWidth / 2) {
    const share = (view.scrollLeft + anchor) / plot.offsetWidth;
    slider.value = doublings;
    plot.style.width = `${100 * 2 ** slider.valueAsNumber}%`;
    view.scrollLeft = share * plot.offsetWidth - anchor;
    fit();
  }

  function point(event) {
    const bar = event.target.closest("[data-job]");
    if (bar?.dataset.job !== pointed[0]?.dataset.job) {
      pointed.forEach((each) => each.classList.remove("pointed"));
      pointed = bar ? [...plot.querySelectorAll(`[data-job="${bar.dataset.job}"]`)] : [];
      pointed.forEach((each) => each.classList.add("pointed"));
    }
    tip.hidden = !bar;
    if (!bar) return;
    bar.dataset.tip ??= bar.title;
    bar.title = ""; // or the browser would show its own tip as well
    tip.textContent = bar.dataset.tip;
    tip.style.left = "0";
    const { clientWidth, clientHeight } = document.documentElement;
    const below = event.clientY + 18 + tip.offsetHeight < clientHeight;
    tip.style.top = `${event.clientY + (below ? 18 : -10 - tip.offsetHeight)}px`;
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 12, clientWidth - tip.offsetWidth))}px`;
  }

  function wheel(event) {
    if (!event.ctrlKey) return;
    event.preventDefault();
    const step = Math.max(-0.5, Math.min(0.5, event.deltaY / 100));
    zoom(slider.valueAsNumber - step, event.clientX - view.getBoundingClientRect().left);
  }

  const clicked = (id, action) => document.getElementById(id).addEventListener("click", action);
  clicked("zoom-in", () => zoom(slider.valueAsNumber + 1));
  clicked("zoom-out", () => zoom(slider.valueAsNumber - 1));
  clicked("zoom-reset", () => zoom(0));
  slider.addEventListener("input", () => zoom(slider.valueAsNumber));
  view.addEventListener("wheel", wheel, { passive: false });
  view.addEventListener("pointermove", point);
  view.addEventListener("pointerdown", point);
  view.addEventListener("mouseleave", point);
  window.addEventListener("resize", fit);
  zoom(0);
}

const parts = ["view", "plot", "zoom"].map((id) => document.getElementById(id));
if (parts[0]) enliven(...parts);
