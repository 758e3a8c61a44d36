// The compared entries, and how the figures write names and values.

import { PALETTE, plain } from "../plots/style.js";

const plotted = JSON.parse(document.getElementById("plotted").textContent);
export const { comparison, measures, bars: figures, fit: fitKey } = plotted;

// So that colour is never the only thing that tells entries apart.
const PATTERNS = ["", "/", ".", "\\", "x", "-", "+", "|"];
const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "x", "triangle-down", "cross", "star"];

// Cut in the middle, as names often differ only at their ends.
export function label(name, longest) {
  const signs = [...name];
  const half = Math.floor(longest / 2);
  return plain(signs.length <= longest ? name : [...signs.slice(0, half), "…", ...signs.slice(1 - half)].join(""));
}

export const entries = comparison.entries.map((entry, index) => ({
  ...entry,
  legend: label(entry.name, 32),
  colour: PALETTE[index],
  pattern: PATTERNS[index],
  symbol: SYMBOLS[index],
}));

export const scaled = (key, value) => (value == null ? null : measures[key].unit === "%" ? 100 * value : value);

export function written(key, value) {
  if (value == null) return "–";
  const decimals = { "%": 1, mm: 0 }[measures[key].unit] ?? (Number.isInteger(value) || value >= 100 ? 0 : 3);
  return scaled(key, value).toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

export function titleOf(key) {
  const { label, unit, arrow } = measures[key];
  return `${label}${unit ? ` (${unit})` : ""} ${arrow}`;
}

// The room that a legend above the plot takes, roughly.
export function legendHeight(width) {
  const column = 50 + 7 * Math.min(32, Math.max(...entries.map((entry) => entry.name.length)));
  return 20 * Math.ceil(entries.length / Math.max(1, Math.floor((width - 70) / column)));
}
