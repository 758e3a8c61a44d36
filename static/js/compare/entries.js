// The compared entries, and how the figures write names and values.

import { PALETTE, plain } from "../plots/style.js";

const plotted = JSON.parse(document.getElementById("plotted").textContent);
export const { comparison, measures, bars: figures, fit: fitKey } = plotted;

// So that colour is never the only thing that tells entries apart.
const PATTERNS = ["", "/", ".", "\\", "x", "-", "+", "|"];
const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "x", "triangle-down", "cross", "star"];

// Long names are cut wherever that leaves them all different, and failing that are numbered.
export function labels(things, longest) {
  const cut = (tail) =>
    things.map(({ name }) => {
      const signs = [...name];
      return signs.length <= longest ? name : [...signs.slice(0, longest - tail - 1), "…", ...signs.slice(signs.length - tail)].join("");
    });
  const distinct = [0, Math.floor(longest / 2), longest - 4].map(cut).find((names) => new Set(names).size === names.length);
  return (distinct ?? cut(0).map((name, index) => `${index + 1}. ${name}`)).map(plain);
}

const legends = labels(comparison.entries, 32);

export const entries = comparison.entries.map((entry, index) => ({
  ...entry,
  legend: legends[index],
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
