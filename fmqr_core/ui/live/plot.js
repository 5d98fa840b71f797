// Draws a Plotly figure as plain SVG. `Plotly.react` takes several times as long over a drag's four
// charts, too long to follow the hand. Should `benchmarks/renderer.py` find it within twice our time,
// use it and delete this renderer.
// It knows what the views use: lines, points, horizontal bars, rows of a heat map, rectangles, rules
// and annotations, on one x axis and on y axes that stand one above the other.
import { Axis, writtenNumber } from "./axes.js";
import { clamp, plain, shortened, svg, textWidth, wrapped } from "./dom.js";
import {
  Labels,
  barMark,
  cellMark,
  colourRange,
  lineMark,
  ofPoint,
  pointMark,
  scaledColour,
  shapeMark,
  stacked,
  stroke,
} from "./marks.js";

const ROW = 16;
const FAINT = { fill: "currentColor", opacity: 0.75 };

/**
 * `view` has the `width` and `height`, the value that the `handle` is on, and perhaps the x range
 * to `zoom` to and `ranges` that the axes must cover. Returns the picture, its `axes`, and the
 * `targets` that a pointer may come near.
 */
export function plot(chart, view) {
  const { data, layout } = chart;
  const axes = axesOf(chart, view);
  const { x, ...ups } = axes;
  const notes = layout.annotations ?? [];
  const [head, headHeight] = heading(chart, view.width);
  const above = notes.filter((note) => note.yref === "paper" && note.yanchor === "bottom");
  const top = headHeight + Math.max(4, ...above.map((note) => 15 + (note.yshift ?? 0)));
  const bottom = view.height - ROW * (x.title ? 2 : 1) - 2;
  for (const y of Object.values(ups)) {
    y.span(...(y.spec.domain ?? [0, 1]).map((share) => bottom + share * (top - bottom)));
  }
  const [sides, left] = verticalAxes(Object.values(ups), view.width);
  const right = view.width - 8;
  x.span(left, right);

  const across = (at, ref) => (ref === "paper" ? left + at * (right - left) : x.pixel(at));
  const up = (at, ref = "y") =>
    ref === "paper" ? bottom + at * (top - bottom) : axes[ref].pixel(at);
  const shapes = (layout.shapes ?? []).map((shape) =>
    shapeMark(
      shape.name === "handle" ? { ...shape, x0: view.handle, x1: view.handle } : shape,
      across,
      up,
    ),
  );
  const targets = [];
  const marks = data.map((trace) => traceMarks(trace, x, axes[trace.yaxis ?? "y"], targets));
  const labels = new Labels(
    { left, right, top, bottom },
    targets.filter(({ mark }) => mark),
  );
  const names = notes.map((note) => {
    const at = note.xref === "paper" ? across(note.x, "paper") : x.warpedPixel(note.x);
    const height =
      note.yref === "paper" ? up(note.y, "paper") : axes[note.yref ?? "y"].warpedPixel(note.y);
    return left - 1 <= at && at <= right + 1 && labels.place(note, at, height);
  });

  // What the handle has yet to reach lies under a veil.
  const veiled = layout.shapes?.some((shape) => shape.name === "handle");
  const width = clamp(x.pixel(view.handle) - left, 0, right - left) + 2;
  const veil = { class: "veil", x: left - 3, y: top, width, height: bottom - top + 3 };
  if (veiled) marks.push(svg("rect", { ...veil, fill: "none" }));

  const clip = { x: left - 3, y: top - 3, width: right - left + 6, height: bottom - top + 6 };
  const picture = svg(
    "svg",
    { width: view.width, height: view.height, "font-size": 12, fill: "currentColor" },
    head,
    data.length > 0 && [sides, horizontalAxis(x, bottom, view.width)],
    svg("svg", { ...clip, viewBox: Object.values(clip).join(" ") }, shapes, marks),
    names,
  );
  return { picture, axes, targets, top, bottom };
}

function axesOf({ data, layout }, { zoom, ranges = {} }) {
  stacked(data.filter((trace) => trace.type === "bar"));
  const across = data.flatMap((trace) => (trace.tip ? [trace.base, trace.tip] : [trace.x]));
  const axes = { x: new Axis(layout.xaxis, across) };
  if (zoom) axes.x.range = zoom;
  const inView = (trace) =>
    zoom ? trace.y.filter((_, at) => zoom[0] <= trace.x[at] && trace.x[at] <= zoom[1]) : trace.y;
  for (const name of new Set(["y", ...data.map((trace) => trace.yaxis ?? "y")])) {
    const own = data.filter((trace) => (trace.yaxis ?? "y") === name);
    axes[name] = new Axis(layout[name.replace("y", "yaxis")], own.map(inView));
  }
  for (const [name, range] of Object.entries(ranges)) axes[name]?.widen(range);
  return axes;
}

function traceMarks(trace, x, y, targets) {
  const { type, mode = "lines" } = trace;
  if (type === "heatmap") {
    return trace.x.map((_, index) => {
      const mark = cellMark(trace, index, x, y);
      targets.push({ trace, index, at: [x.pixel(index), y.pixel(trace.y[0])], mark });
      return mark;
    });
  }
  const marks = type !== "bar" && mode.includes("lines") ? [lineMark(trace, x, y)] : [];
  const hovers = trace.hoverinfo !== "skip";
  if (type !== "bar" && mode === "lines" && x.spec.type === "date") return marks;
  Array.from(trace.x).forEach((value, index) => {
    const at = [x.pixel(trace.tip?.[index] ?? value), y.pixel(trace.y[index])];
    if (!(x.from - 1 <= at[0] && at[0] <= x.to + 1 && Number.isFinite(at[1]))) return;
    const point = mode.includes("markers") && pointMark(trace, index, ...at);
    const mark = type === "bar" ? barMark(trace, index, x, y) : point;
    marks.push(mark);
    if (hovers) targets.push({ trace, index, at, mark });
  });
  return marks;
}

/** The title, and the legend beside it or under it, with the height that they take. */
function heading({ title, data, layout }, width) {
  const room = width - 28; // the camera stands in the corner
  const lines = wrapped(title, room, 14.5);
  const parts = lines.map((line, row) =>
    svg("text", { class: "title", y: 14 + ROW * row, "font-size": 14, "font-weight": 600 }, line),
  );
  let [left, base] = [textWidth(lines.at(-1), 15) + 16, 14 + ROW * (lines.length - 1)];
  const entries = layout.showlegend === false ? [] : data.flatMap(legendEntries);
  if (left + entries.reduce((sum, entry) => sum + entry.width, 0) > room + 12) left = Infinity;
  for (const entry of entries) {
    if (left + entry.width > width + 12) [left, base] = [0, base + ROW];
    parts.push(svg("g", { transform: `translate(${left} ${base})` }, entry.parts));
    left += entry.width;
  }
  return [parts, base + 6];
}

function legendEntries(trace) {
  const entry = (key, keyWidth, text) => ({
    parts: [key, svg("text", { x: keyWidth + 4, ...FAINT }, text)],
    width: keyWidth + 16 + textWidth(text),
  });
  const { marker, type, mode = "lines" } = trace;
  if (marker?.colorbar) {
    const [low, high] = colourRange(marker);
    const steps = [0, 1, 2, 3, 4].map((step) => {
      const fill = scaledColour(marker, low + (step * (high - low)) / 4);
      return svg("rect", { x: 8 * step, y: -9, width: 8, height: 10, fill });
    });
    const ends = [low, high].map((end) => writtenNumber(end, 2)).join(" to ");
    return [entry(steps, 40, `${plain(marker.colorbar.title?.text)}, ${ends}`)];
  }
  if (!trace.name || trace.showlegend === false) return [];
  const key =
    type === "bar"
      ? svg("rect", { y: -9, width: 18, height: 10, fill: ofPoint(marker.color, 0) })
      : [
          mode.includes("lines") && svg("path", { d: "M0,-4H18", ...stroke(trace.line) }),
          mode.includes("markers") && pointMark(trace, 0, 9, -4),
        ];
  return [entry(key, 18, plain(trace.name))];
}

/** Their titles, ticks and grid, and the pixel where the plotting area begins. */
function verticalAxes(axes, width) {
  const titles = axes.map((y) => (y.title ? wrapped(y.title, y.length + 30, 11) : []));
  const ticks = axes.map((y) =>
    y.ticks(40).map(([at, text]) => [at, shortened(text, 0.4 * width)]),
  );
  const widest = Math.max(0, ...ticks.flat().map(([, text]) => textWidth(text)));
  const left = 13 * Math.max(...titles.map((lines) => lines.length)) + widest + 12;
  const parts = axes.map((y, index) => [
    titles[index].map((line, row) => {
      const transform = `translate(${10 + 13 * row} ${(y.from + y.to) / 2}) rotate(-90)`;
      return svg("text", { transform, "text-anchor": "middle", "font-size": 11, ...FAINT }, line);
    }),
    ticks[index].map(([at, text]) => {
      const up = y.pixel(at);
      const rule = {
        d: `M${left},${up}H${width - 8}`,
        stroke: "currentColor",
        opacity: at ? 0.1 : 0.3,
      };
      return [
        y.spec.showgrid !== false && svg("path", rule),
        svg(
          "text",
          { class: "tick", x: left - 6, y: up + 4, "text-anchor": "end", ...FAINT },
          text,
        ),
      ];
    }),
  ]);
  return [parts, left];
}

function horizontalAxis(x, bottom, width) {
  const centred = (text, at, row) => {
    const half = textWidth(text) / 2;
    const middle = clamp(at, half, width - half);
    return svg(
      "text",
      { x: middle, y: bottom + ROW * row - 1, "text-anchor": "middle", ...FAINT },
      text,
    );
  };
  let free = -Infinity;
  const ticks = x.ticks(75).map(([at, text]) => {
    if (x.pixel(at) - textWidth(text) / 2 < free) return null;
    free = x.pixel(at) + textWidth(text) / 2 + 8;
    return centred(text, x.pixel(at), 1);
  });
  return [ticks, x.title && centred(x.title, (x.from + x.to) / 2, 2)];
}
