// Plots over time: errors by frame, and which estimate followed each person.

import { ERRORS, PALETTE, axis, draw, plain, themeColour } from "./style.js";

function timeAxis({ frames, seconds }, options) {
  const range = [frames[0] - 0.5, frames.at(-1) + 0.5];
  return axis(seconds ? "Labelled instant" : "Frame", { range, minallowed: range[0], maxallowed: range[1], zeroline: false, ...options });
}

const whole = (most) => ({ rangemode: "tozero", fixedrange: true, ...(most < 4 ? { dtick: 1, range: [0, Math.max(most, 1) + 0.2] } : { nticks: 4 }) });
const largest = (values) => values.reduce((a, b) => Math.max(a, b), 0);

// A panel for each kind of error: a lone switch would vanish on a stack of misses.
export function drawErrors(element, data) {
  const kinds = Object.entries(data.errors);
  const layout = {
    height: 70 + 88 * kinds.length,
    showlegend: false,
    hovermode: "x unified",
    hoversubplots: "axis",
    grid: { rows: kinds.length, columns: 1, ygap: 0.32 },
    xaxis: timeAxis(data, { showgrid: false }),
    annotations: [],
  };
  const traces = kinds.map(([key, counts], index) => {
    const { label, colour } = ERRORS[key];
    const number = index ? index + 1 : "";
    const total = counts.reduce((a, b) => a + b, 0).toLocaleString("en");
    layout[`yaxis${number}`] = axis("", whole(largest(counts)));
    layout.annotations.push({
      text: `<b>${label}</b>  ${total}`,
      xref: "paper", x: 0, yref: `y${number} domain`, y: 1, yanchor: "bottom", showarrow: false,
    });
    return {
      name: label, x: data.frames, y: counts, yaxis: `y${number}`,
      mode: data.frames.length > 1 ? "lines" : "markers", fill: "tozeroy", line: { shape: "hvh", width: 1, color: colour },
    };
  });
  return draw(element, traces, layout);
}

// An estimate keeps its colour in every lane, and differs from its neighbours there where it can.
function colourEstimates(stretches) {
  const neighbours = Map.groupBy(stretches, (each) => each.estimate);
  const byPerson = Map.groupBy(stretches, (each) => each.person);
  const colours = new Map();
  for (const [estimate, own] of neighbours) {
    const people = [...new Set(own.map((each) => each.person))];
    const nearby = people.flatMap((person) => byPerson.get(person).slice(0, 50));
    const taken = new Set(nearby.map((each) => colours.get(each.estimate)));
    colours.set(estimate, PALETTE.find((colour) => !taken.has(colour)) ?? PALETTE[colours.size % PALETTE.length]);
  }
  return colours;
}

export function drawLanes(element, data) {
  const people = [...new Set(data.lanes.map((each) => each.person))];
  const lane = new Map(people.map((person, index) => [person, index]));
  // On a sparsely labelled sequence, a labelled frame stands for those round it.
  const step = data.frames.length > 1 ? (data.frames.at(-1) - data.frames[0]) / (data.frames.length - 1) : 1;
  const bars = (stretches, describe) => ({
    type: "bar",
    orientation: "h",
    y: stretches.map((each) => lane.get(each.person)),
    base: stretches.map((each) => each.first - step / 2),
    x: stretches.map((each) => each.last - each.first + step),
    hovertext: stretches.map((each) => `Person ${plain(each.person)}: ${describe(each)}<br>${each.first} to ${each.last}`),
    hoverinfo: "text",
    width: 0.78,
  });
  const followed = data.lanes.filter((each) => each.estimate !== null);
  const colours = colourEstimates(followed);
  const wide = (each) => (each.last - each.first + step) * element.clientWidth > 9 * (each.estimate.length + 1) * step * data.frames.length;
  const traces = [
    {
      ...bars(data.lanes.filter((each) => each.estimate === null), () => "missed"),
      marker: { color: themeColour("surface"), line: { width: 0 }, pattern: { shape: "/", size: 5, fgcolor: ERRORS.CLR_FN.colour, bgcolor: themeColour("surface") } },
    },
    {
      ...bars(followed, (each) => `estimate ${plain(each.estimate)}`),
      marker: { color: followed.map((each) => colours.get(each.estimate)), line: { width: 0 } },
      text: followed.map((each) => (wide(each) ? plain(each.estimate) : "")),
      textposition: "inside", insidetextanchor: "middle", textangle: 0, textfont: { size: 10, color: "#0b0e12" }, constraintext: "none",
    },
  ];
  return draw(element, traces, {
    height: 80 + Math.min(Math.max(people.length, 2) * (people.length > 25 ? 16 : 26), 4000),
    margin: { l: 56, r: 12, t: 64, b: 8 },
    barmode: "overlay",
    showlegend: false,
    xaxis: timeAxis(data, { side: "top" }),
    yaxis: axis("Person", {
      range: [people.length - 0.4, -0.6], tickvals: [...lane.values()], ticktext: people.map(plain),
      tickfont: { size: 10 }, showgrid: false, zeroline: false, fixedrange: true,
    }),
  });
}

// Zooming one plot zooms the others.
export function zoomTogether(elements) {
  let following = false;
  for (const element of elements) {
    element.on("plotly_relayout", async (change) => {
      if (following || !Object.keys(change).some((key) => key.startsWith("xaxis."))) return;
      following = true;
      const range = { "xaxis.range": [...element.layout.xaxis.range] };
      await Promise.all(elements.filter((other) => other !== element).map((other) => Plotly.relayout(other, range)));
      following = false;
    });
  }
}
