// Published entries over time, with the best so far as a line.

import { PALETTE, axis, draw, plain, themeColour } from "./plots/style.js";

const element = document.getElementById("history");
const { url, label, unit, direction } = element.dataset;
const scale = unit === "rate" ? 100 : 1;
const entries = (await (await fetch(url)).json()).entries.filter((entry) => entry.value !== null);
const x = entries.map((entry) => entry.published);
const y = entries.map((entry) => scale * entry.value);

const better = direction === "lower" ? Math.min : Math.max;
let record = y[0];
const records = y.map((value) => (record = better(record, value)));

const show = () =>
  draw(
    element,
    [
      { name: "Best so far", x, y: records, mode: "lines", hoverinfo: "skip", line: { shape: "hv", color: themeColour("outline") } },
      {
        name: "Entries", x, y, mode: "markers", marker: { size: 9, color: PALETTE[0] },
        text: entries.map((entry) => plain(entry.method)), hovertemplate: "%{text}: %{y:.4~g}<extra></extra>",
      },
    ],
    { height: 420, xaxis: axis("Published (UTC)"), yaxis: axis(unit === "rate" ? `${label} (%)` : label) },
  );

await show();
element.on("plotly_click", ({ points }) => location.assign(`/submissions/${entries[points[0].pointIndex].id}/`));
document.addEventListener("themechange", show);
