// A room from above: everyone's path, the tracker's paths, and where it went wrong.

import { ERRORS, PALETTE, axis, draw, plain, themeColour } from "./style.js";

const metres = (values) => values.map((value) => (value === null ? null : value / 1000));

function paths(tracks, name, noun, line) {
  // One trace for all, with a gap between tracks, stays quick however many there are.
  const joined = (pick) => tracks.flatMap((track) => [...pick(track), null]);
  return {
    name, mode: "lines", line,
    x: metres(joined((track) => track.x)),
    y: metres(joined((track) => track.y)),
    hovertext: joined((track) => track.frames.map((frame) => `${noun} ${plain(track.id)}, instant ${frame}`)),
    hoverinfo: "text",
  };
}

function marks({ frames, x, y }, key, symbol) {
  const { label, colour } = ERRORS[key];
  return {
    name: label, mode: "markers", x: metres(x), y: metres(y),
    marker: { symbol, size: 8, color: colour, line: { width: 1.5, color: colour } },
    hovertext: frames.map((frame) => `${label}: instant ${frame}`),
    hoverinfo: "text",
  };
}

export function drawFloorPlan(element, data) {
  const traces = [
    paths(data.truth, "People", "Person", { color: themeColour("outline"), width: 2.5 }),
    paths(data.estimates, "Estimates", "Estimate", { color: PALETTE[2], width: 1.2, dash: "dot" }),
    marks(data.errors.CLR_FN, "CLR_FN", "x-thin"),
    marks(data.errors.CLR_FP, "CLR_FP", "circle-open"),
    marks(data.errors.IDSW, "IDSW", "diamond"),
  ];
  return draw(element, traces, {
    height: Math.min(560, element.clientWidth + 100),
    xaxis: axis("x (m)"),
    yaxis: axis("y (m)", { scaleanchor: "x" }),
  });
}
