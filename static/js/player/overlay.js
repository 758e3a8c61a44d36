// Draws one frame's boxes or points, in CSS pixels. Truth is solid and estimates are dashed.

import { ERRORS } from "../plots/style.js";
import { labelOf } from "./outcomes.js";

const KINDS = Object.keys(ERRORS);
const TAG_HEIGHT = 14;
const INK_ON_TAGS = "#000";

// `place` gives a mark's box or point on the canvas, or null. `plain` is the colour of a match.
export function drawMarks(context, frame, place, { layers, plain, halo, width, height }) {
  const shown = [];
  for (const side of ["estimates", "truth"].filter((each) => layers[each])) {
    for (const mark of frame[side]) {
      const at = (mark.scored || layers.ignored || (!frame.scored && side === "estimates")) && place(mark);
      if (!at) continue;
      const chosen = mark.kinds.findLast((key) => layers.causes?.includes(key));
      const error = chosen ?? mark.kinds.at(-1);
      // The errors that the reader asked about come first, and the rarer kinds before the common.
      const rank = error ? 1 + KINDS.indexOf(error) + (chosen ? KINDS.length : 0) : 0;
      const weight = chosen || (error && !layers.causes) ? 2.5 : error || at.length === 2 ? 1.5 : 1;
      shown.push({ mark, at, rank, weight, isTruth: side === "truth", colour: ERRORS[error]?.colour ?? plain });
    }
  }
  shown.sort((a, b) => a.rank - b.rank);
  for (const { mark, at, isTruth, colour, weight } of shown) {
    context.globalAlpha = !mark.scored ? 0.5 : frame.scored ? 1 : 0.65;
    context.setLineDash(!mark.scored && frame.scored ? [1, 3] : isTruth ? [] : [5, 3]);
    for (const [ink, thickness] of halo ? [[halo, weight + 2], [colour, weight]] : [[colour, weight]]) {
      Object.assign(context, { strokeStyle: ink, lineWidth: thickness });
      outline(context, at, isTruth);
    }
  }
  context.setLineDash([]);
  context.globalAlpha = frame.scored ? 1 : 0.8;
  drawTags(context, shown.filter(({ mark, rank }) => rank || (layers.ids && mark.scored)).reverse(), width, height);
  context.globalAlpha = 1;
}

// In a crowd, a tag that finds no free place is left out: a heap of them could not be read.
function drawTags(context, shown, width, height) {
  Object.assign(context, { font: "600 11px system-ui, sans-serif", textBaseline: "middle" });
  const taken = [];
  for (const { mark, at, isTruth, colour, rank } of shown) {
    const [left, top, across, down] = at.length === 2 ? [at[0] - 8, at[1] - 10, 16, 20] : at;
    if (left > width || top > height || left + across < 0 || top + down < 0) continue;
    const text = labelOf(mark);
    const length = context.measureText(text).width + 6;
    const x = Math.max(Math.min(left - 1, width - length), 0);
    const places = [top - TAG_HEIGHT, top + down].map((y) => Math.max(Math.min(y, height - TAG_HEIGHT), 0));
    const isFree = (y) => !taken.some((tag) => Math.abs(tag.y - y) < TAG_HEIGHT - 1 && x < tag.x + tag.length && tag.x < x + length);
    const y = (isTruth ? places : places.reverse()).find(isFree);
    if (y === undefined) continue;
    taken.push({ x, y, length });
    context.fillStyle = rank ? colour : "#dfe3e9";
    context.fillRect(x, y, length, TAG_HEIGHT);
    context.fillStyle = INK_ON_TAGS;
    context.fillText(text, x + 3, y + TAG_HEIGHT / 2 + 0.5);
  }
}

function outline(context, at, isTruth) {
  if (at.length === 4) return context.strokeRect(...at);
  context.beginPath();
  context.arc(...at, isTruth ? 5 : 9, 0, 2 * Math.PI);
  context.stroke();
}

export function drawLines(context, lines, colour, lineWidth = 1) {
  Object.assign(context, { strokeStyle: colour, lineWidth });
  context.beginPath();
  for (const line of lines) {
    line.forEach((point, index) => point && context[line[index - 1] ? "lineTo" : "moveTo"](...point));
  }
  context.stroke();
}
