// Draws one frame's boxes or points, in CSS pixels. Truth is solid and estimates are dashed.

import { ERRORS } from "../plots/style.js";
import { labelOf } from "./outcomes.js";

const TAG_HEIGHT = 14;
const INK_ON_TAGS = "#000";

// `place` gives a mark's box or point on the canvas, or null. `plain` is the colour of a match.
export function drawMarks(context, frame, place, { layers, plain, halo, width, height }) {
  const shown = [];
  for (const side of ["estimates", "truth"].filter((each) => layers[each])) {
    for (const mark of frame[side]) {
      const at = (mark.scored || layers.ignored || (!frame.scored && side === "estimates")) && place(mark);
      if (at) shown.push({ mark, at, isTruth: side === "truth", colour: ERRORS[mark.errors[0]]?.colour ?? plain });
    }
  }
  // Errors go on top.
  shown.sort((a, b) => Math.sign(a.mark.errors.length) - Math.sign(b.mark.errors.length));
  const fading = frame.scored ? 1 : 0.65;
  for (const { mark, at, isTruth, colour } of shown) {
    const weight = mark.errors.length ? 2.5 : at.length === 2 ? 1.5 : 1;
    context.globalAlpha = mark.scored ? fading : 0.45;
    context.setLineDash(!mark.scored ? [1, 3] : isTruth ? [] : [5, 3]);
    for (const [ink, thickness] of halo ? [[halo, weight + 2], [colour, weight]] : [[colour, weight]]) {
      Object.assign(context, { strokeStyle: ink, lineWidth: thickness });
      outline(context, at, isTruth);
    }
  }
  context.setLineDash([]);
  Object.assign(context, { globalAlpha: frame.scored ? 1 : 0.8, font: "600 11px system-ui, sans-serif", textBaseline: "middle" });
  for (const { mark, at, isTruth, colour } of shown) {
    if (!mark.errors.length && !(layers.ids && mark.scored)) continue;
    const [left, top, across, down] = at.length === 2 ? [at[0] - 8, at[1] - 10, 16, 20] : at;
    if (left > width || top > height || left + across < 0 || top + down < 0) continue;
    const text = labelOf(mark);
    const length = context.measureText(text).width + 6;
    const x = Math.max(Math.min(left - 1, width - length), 0);
    const y = Math.max(Math.min(isTruth ? top - TAG_HEIGHT : top + down, height - TAG_HEIGHT), 0);
    context.fillStyle = mark.errors.length ? colour : "#dfe3e9";
    context.fillRect(x, y, length, TAG_HEIGHT);
    context.fillStyle = INK_ON_TAGS;
    context.fillText(text, x + 3, y + TAG_HEIGHT / 2 + 0.5);
  }
  context.globalAlpha = 1;
}

function outline(context, at, isTruth) {
  if (at.length === 4) return context.strokeRect(...at);
  context.beginPath();
  context.arc(...at, isTruth ? 5 : 9, 0, 2 * Math.PI);
  context.stroke();
}

export function drawLines(context, lines, colour) {
  Object.assign(context, { strokeStyle: colour, lineWidth: 1 });
  context.beginPath();
  for (const line of lines) {
    line.forEach((point, index) => point && context[line[index - 1] ? "lineTo" : "moveTo"](...point));
  }
  context.stroke();
}
