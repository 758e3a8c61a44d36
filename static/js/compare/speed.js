// The chosen measure against speed, for the entries whose speed is known.

import { axis, plain } from "../plots/style.js";
import { comparison, entries, legendHeight, scaled, titleOf, written } from "./entries.js";

export function speed(width) {
  const key = comparison.measure;
  const timed = entries.filter((entry) => entry.frames_per_second);
  const traces = timed.map((entry) => ({
    mode: "markers",
    name: entry.legend,
    x: [entry.frames_per_second],
    y: [scaled(key, entry.scores[key])],
    marker: { color: entry.colour, symbol: entry.symbol, size: 12 },
    hovertemplate: `${plain(entry.name)}<br>${written(key, entry.scores[key])} at %{x:,.1f} frames a second<extra></extra>`,
  }));
  const speeds = timed.map((entry) => entry.frames_per_second);
  const scale = Math.max(...speeds) > 20 * Math.min(...speeds) ? { type: "log", dtick: 1 } : { rangemode: "tozero" };
  const layout = {
    height: 310 + legendHeight(width),
    showlegend: true,
    xaxis: axis("Frames a second ↑", scale),
    yaxis: axis(titleOf(key)),
  };
  return { traces, layout };
}
