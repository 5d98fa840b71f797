// What stands inside a chart's axes: lines, points, bars, shapes and names.
import { clamp, plain, svg, textWidth } from "./dom.js";

const DASHES = { dot: "2 3", dash: "6 4", longdash: "11 4", dashdot: "7 3 2 3" };
const CORNERS = {
  square: [[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
  diamond: [[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]],
  "triangle-up": [[0, -1.2], [1.2, 0.9], [-1.2, 0.9]],
  "triangle-down": [[0, 1.2], [1.2, -0.9], [-1.2, -0.9]],
  "line-ns": [[0, -1], [0, 1]],
}; // prettier-ignore

/** A property that is given once, or for each point. */
export const ofPoint = (value, index) => (typeof value === "object" ? value?.[index] : value);

export function stroke({ color, width = 1.5, dash } = {}) {
  return { fill: "none", stroke: color, "stroke-width": width, "stroke-dasharray": DASHES[dash] };
}

export function lineMark(trace, x, y) {
  let [path, column] = ["", null];
  // The days that share a pixel are drawn by their least and greatest, which looks the same.
  const finish = () => {
    if (!column) return;
    const { move, at, first, low, high, last } = column;
    path += `${move}${at},${first.toFixed(1)}`;
    if (low < high) path += [low, high, last].map((up) => `V${up.toFixed(1)}`).join("");
  };
  for (let index = 0; index < trace.x.length; index += 1) {
    const [at, up] = [Math.round(x.pixel(trace.x[index])), y.pixel(trace.y[index])];
    if (at === column?.at && Number.isFinite(up)) {
      [column.low, column.high, column.last] = [
        Math.min(column.low, up),
        Math.max(column.high, up),
        up,
      ];
      continue;
    }
    finish();
    const next = { move: column ? "L" : "M", at, first: up, low: up, high: up, last: up };
    column = Number.isFinite(at + up) ? next : null;
  }
  finish();
  const look = { class: "line", "stroke-linejoin": "round", ...stroke(trace.line) };
  const line = svg("path", { d: path, ...look });
  if (!trace.fill) return line;
  // It is filled to the axis's zero, which on a log axis is 1.
  const area = `${path}V${y.warpedPixel(0)}H${x.pixel(trace.x[0])}Z`;
  return [svg("path", { d: area, fill: trace.line.color, opacity: 0.25 }), line];
}

export function pointMark({ marker = {}, line }, index, across, up) {
  const symbol = ofPoint(marker.symbol, index) ?? "circle";
  const radius = (ofPoint(marker.size, index) ?? 6) / 2;
  const given = ofPoint(marker.color, index) ?? line?.color;
  const colour = typeof given === "number" ? scaledColour(marker, given) : given;
  const look = symbol.endsWith("-open")
    ? stroke({ color: colour, width: marker.line?.width })
    : { ...stroke(marker.line), fill: colour };
  const both = { class: "point", opacity: ofPoint(marker.opacity, index), ...look };
  const corners = CORNERS[symbol.replace("-open", "")];
  if (!corners) return svg("circle", { cx: across, cy: up, r: radius, ...both });
  const points = corners.map(([dx, dy]) => `${across + radius * dx},${up + radius * dy}`);
  return svg("polygon", { points: points.join(" "), ...both });
}

export function colourRange({ color, cmin, cmax }) {
  const known = Array.from(color).filter(Number.isFinite);
  return [cmin ?? Math.min(...known), cmax ?? Math.max(...known)];
}

export function scaledColour(marker, value) {
  const [low, high] = (marker.range ??= colourRange(marker));
  const share = clamp((value - low) / (high - low || 1), 0, 1);
  const next = Math.max(
    1,
    marker.colorscale.findIndex(([at]) => at >= share),
  );
  const [[from, first], [to, second]] = marker.colorscale.slice(next - 1);
  const channel = (colour, at) => parseInt(colour.slice(at, at + 2), 16);
  const part = (share - from) / (to - from);
  const mixed = [1, 3, 5].map((at) => (1 - part) * channel(first, at) + part * channel(second, at));
  return `rgb(${mixed.map(Math.round).join(", ")})`;
}

/** A horizontal bar, from where `stacked` left it to begin. */
export function barMark(trace, index, x, y) {
  const [from, to] = [x.pixel(trace.base[index]), x.pixel(trace.tip[index])];
  const height = 0.75 * Math.abs(y.pixel(1) - y.pixel(0));
  const box = { x: Math.min(from, to), y: y.pixel(trace.y[index]) - height / 2 };
  const fill = ofPoint(trace.marker?.color, index);
  return svg("rect", { class: "bar", ...box, width: Math.abs(to - from), height, fill });
}

/** A cell of a heat map's one row, the more opaque the higher its value. */
export function cellMark({ z, zmax, y: [row], colorscale }, index, x, y) {
  const [width, height] = [x.pixel(1) - x.pixel(0), 0.9 * Math.abs(y.pixel(1) - y.pixel(0))];
  const box = { x: x.pixel(index - 0.5), y: y.pixel(row) - height / 2, width, height };
  const look = { fill: colorscale[1][1], opacity: clamp(z[0][index] / zmax, 0.04, 1) };
  return svg("rect", { class: "cell", ...box, ...look, "shape-rendering": "crispEdges" });
}

/** Give bars their `base` and `tip`: those of one row stand end to end, either side of zero. */
export function stacked(bars) {
  const ends = new Map();
  for (const trace of bars) {
    [trace.base, trace.tip] = [[], []];
    trace.x.forEach((value, index) => {
      const side = `${trace.y[index]} ${value < 0}`;
      trace.base.push(ends.get(side) ?? 0);
      trace.tip.push(trace.base[index] + (value || 0));
      ends.set(side, trace.tip[index]);
    });
  }
}

/** `across` and `up` turn a coordinate and its reference into a pixel. */
export function shapeMark(shape, across, up) {
  const [x1, x2] = [shape.x0, shape.x1].map((at) => across(at, shape.xref));
  const [y1, y2] = [shape.y0, shape.y1].map((at) => up(at, shape.yref));
  if (shape.type === "line") {
    return svg("line", { class: shape.name, x1, x2, y1, y2, ...stroke(shape.line) });
  }
  const size = { width: Math.abs(x2 - x1), height: Math.abs(y2 - y1) };
  const corner = { x: Math.min(x1, x2), y: Math.min(y1, y2) };
  return svg("rect", { class: shape.name, ...corner, ...size, fill: shape.fillcolor });
}

const overlap = (a, b) =>
  a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

/** Places text within `frame`, and leaves out what would lie on other text. */
export class Labels {
  constructor(frame, points) {
    Object.assign(this, { frame, points, taken: [] });
  }

  /** An annotation at a pixel. One with an arrow finds its own place around it. */
  place(note, across, up) {
    const [text, size] = [plain(note.text), note.font?.size ?? 11];
    const width = textWidth(text, size);
    const boxAt = (left, middle) => ({
      left,
      right: left + width,
      top: middle - 7,
      bottom: middle + 6,
    });
    const anchored = () => {
      const left = across + (note.xshift ?? 0) - width * ({ left: 0, right: 1 }[note.xanchor] ?? 0.5);
      const lift = (note.yshift ?? 0) + ({ bottom: 8, top: -8 }[note.yanchor] ?? 0);
      return boxAt(clamp(left, 0, this.frame.right - width), up - lift);
    };
    const box = note.showarrow ? this.around(across, up, width, boxAt) : anchored();
    if (!box || this.taken.some((other) => overlap(box, other))) return null;
    this.taken.push(box);
    const end = { x2: clamp(across, box.left, box.right), y2: clamp(up, box.top, box.bottom) };
    const look = { class: "name", "font-size": size, fill: note.font?.color };
    return [
      note.showarrow &&
        svg("line", {
          x1: across,
          y1: up,
          ...end,
          ...stroke({ color: note.arrowcolor, width: 0.8 }),
        }),
      svg("text", { x: box.left, y: box.bottom - 2, ...look }, text),
    ];
  }

  /** The nearest free box inside the frame that hides few points. */
  around(across, up, width, boxAt) {
    let [best, least] = [null, Infinity];
    for (const reach of [8, 20, 34, 50, 70]) {
      for (let turn = 0; turn < 12 && reach < least; turn += 1) {
        const [cos, sin] = [Math.cos((turn * Math.PI) / 6), Math.sin((turn * Math.PI) / 6)];
        const side = clamp(2 * cos, -1, 1);
        const box = boxAt(across + reach * cos + (width * (side - 1)) / 2, up + (reach + 6) * sin);
        const { left, right, top, bottom } = this.frame;
        if (box.left < left || box.right > right || box.top < top || box.bottom > bottom) continue;
        if (this.taken.some((other) => overlap(box, other))) continue;
        const under = ({ at }) =>
          overlap(box, { left: at[0] - 4, right: at[0] + 4, top: at[1] - 4, bottom: at[1] + 4 });
        const cost = reach + 40 * this.points.filter(under).length;
        if (cost < least) [best, least] = [box, cost];
      }
    }
    return best;
  }
}
