// The sequence page: fetches what happened in each frame, and plots it.

import { drawFloorPlan } from "./plots/floor_plan.js";
import { drawErrors, drawLanes, zoomTogether } from "./plots/timelines.js";

const plots = document.getElementById("plots");
const [errors, lanes, floorPlan, failure] = ["errors", "lanes", "floor-plan", "plot-failure"].map((id) => document.getElementById(id));
const fetched = new Map();

async function fetchJson(url) {
  if (!fetched.has(url)) {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    fetched.set(url, await response.json());
  }
  return fetched.get(url);
}

async function show() {
  const view = plots.querySelector("[name=view]:checked")?.value ?? "clear";
  try {
    const timelines = await fetchJson(`${plots.dataset.timelines}&view=${view}`);
    const isFirst = !errors.layout;
    await Promise.all([drawErrors(errors, timelines), drawLanes(lanes, timelines)]);
    if (isFirst) zoomTogether([errors, lanes]);
    if (floorPlan) await drawFloorPlan(floorPlan, await fetchJson(plots.dataset.trajectories));
    failure.hidden = true;
  } catch (error) {
    failure.textContent = `The plots could not be drawn: ${error.message}. Reload the page to try again.`;
    failure.hidden = false;
  }
}

plots.addEventListener("change", show);
document.addEventListener("themechange", show);
show();
