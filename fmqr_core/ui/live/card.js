// One chart in its card: names on hover, a click that opens a firm, zoom over dates, and a camera.
import { writtenDay, writtenNumber } from "./axes.js";
import { html, plain, svg } from "./dom.js";
import { ofPoint } from "./marks.js";
import { savePicture } from "./picture.js";
import { plot } from "./plot.js";

const NEAR = 20; // pixels
const CAMERA = "M3 7h4l2-3h6l2 3h4v13H3zM12 9.5a3.5 3.5 0 1 0 0 7a3.5 3.5 0 1 0 0-7";

export class Card {
  /** `board` gives the `handle`, how to `save` a picture, and whom to `tell`. */
  constructor(board) {
    this.board = board;
    this.area = html("div", { class: "area", role: "img" });
    this.tip = html("div", { class: "tip", hidden: "" });
    this.band = html("div", { class: "band", hidden: "" });
    this.caption = html("figcaption");
    const icon = svg("svg", { viewBox: "0 0 24 24" }, svg("path", { d: CAMERA }));
    const camera = html("button", { class: "camera", title: "Save as a picture" }, icon);
    camera.onclick = () => savePicture(this.chart, this.view, board.save, this.element);
    const over = html("div", { class: "over" }, this.area, this.band, this.tip, camera);
    this.element = html("figure", {}, over, this.caption);

    this.area.onpointerdown = (event) => this.press(event);
    this.area.onpointermove = (event) => this.move(event);
    this.area.onpointerup = (event) => this.release(event);
    this.area.onpointercancel = this.area.onpointerleave = () => this.leave();
    this.area.ondblclick = () => this.zoomTo(undefined);
  }

  /** With `steady`, the axes may grow but not shrink, so that a drag shows what moves. */
  draw(chart, width, steady, height = chart.layout.height) {
    const same = chart.title === this.chart?.title && this.chart.data.length > 0;
    const ranges = Object.entries(same && steady ? this.drawn.axes : {});
    if (!same) this.zoom = undefined;
    this.chart = chart;
    const { handle } = this.board;
    this.view = { width, height, handle, zoom: this.zoom };
    const held = Object.fromEntries(ranges.map(([name, axis]) => [name, axis.range]));
    this.drawn = plot(chart, { ...this.view, ranges: held });
    this.area.replaceChildren(this.drawn.picture);
    this.area.ariaLabel = chart.title;
    this.caption.textContent = chart.caption;
  }

  get overDates() {
    return this.drawn.axes.x.spec.type === "date";
  }

  pixel({ clientX, clientY }) {
    const { left, top } = this.area.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  press(event) {
    this.pressed = this.pixel(event)[0];
    // A finger cannot hover, so its first tap names a firm and its second opens it.
    this.named = event.pointerType === "touch" ? this.firm : undefined;
    this.move(event);
  }

  move(event) {
    const [across, up] = this.pixel(event);
    const target = this.overDates ? null : this.nearest(event.target, across, up);
    this.firm = this.chart.firms && target ? firmOf(target) : undefined;
    this.area.style.cursor =
      this.firm !== undefined ? "pointer" : this.overDates ? "crosshair" : "";
    const lines = this.overDates
      ? this.onDay(across)
      : target
        ? hoverText(target.trace, target.index)
        : [];
    this.tip.replaceChildren(...lines.map((line) => html("div", {}, line)));
    this.tip.hidden = !lines.length;
    const side = across > this.view.width / 2 ? -this.tip.offsetWidth - 12 : 12;
    this.tip.style.translate = `${Math.max(across + side, 0)}px ${Math.max(up - 20, 0)}px`;

    const from = this.pressed ?? across;
    this.band.hidden = !this.overDates || !lines.length;
    const { top, bottom } = this.drawn;
    this.band.style.translate = `${Math.min(from, across)}px ${top}px`;
    this.band.style.width = `${Math.abs(across - from) + 1}px`;
    this.band.style.height = `${bottom - top}px`;
  }

  release(event) {
    const ends = [this.pressed, this.pixel(event)[0]].toSorted((a, b) => a - b);
    const [pressed, named] = [
      this.pressed !== undefined,
      event.pointerType !== "touch" || this.named === this.firm,
    ];
    this.pressed = undefined;
    if (pressed && this.overDates && ends[1] - ends[0] > NEAR) {
      this.zoomTo(ends.map((end) => this.drawn.axes.x.valueAt(end)));
    } else if (pressed && named && this.firm !== undefined) this.board.tell("firm", this.firm);
  }

  leave() {
    this.pressed = undefined;
    this.band.hidden = true;
    this.tip.hidden = matchMedia("(hover: hover)").matches || this.tip.hidden;
  }

  zoomTo(range) {
    this.zoom = range;
    this.band.hidden = true;
    this.draw(this.chart, this.view.width, false, this.view.height);
  }

  nearest(element, across, up) {
    let [found, least] = [null, NEAR];
    for (const target of this.drawn.targets) {
      const away = Math.hypot(target.at[0] - across, target.at[1] - up);
      if (element.tagName === "rect" && target.mark === element) return target;
      if (away < least) [found, least] = [target, away];
    }
    return found;
  }

  /** The date nearest to that pixel, and each line's value on it. */
  onDay(across) {
    const { x } = this.drawn.axes;
    const traces = this.chart.data.filter((trace) => trace.hoverinfo !== "skip");
    if (across < x.from || across > x.to || !traces.length) return [];
    const away = (time) => Math.abs(time - x.valueAt(across));
    const day = traces[0].x.reduce((best, time) => (away(time) < away(best) ? time : best));
    const values = traces.flatMap((trace) => {
      const index = trace.x.indexOf(day);
      const known = Number.isFinite(trace.y[index]);
      return known ? `${plain(trace.name)}: ${hoverText(trace, index).join(", ")}` : [];
    });
    return [writtenDay(day), ...values];
  }
}

function firmOf({ trace, index }) {
  return trace.type === "heatmap" ? plain(trace.x[index]) : trace.customdata?.[index][0];
}

/** The lines of a point's `hovertemplate`, filled in. */
function hoverText(trace, index) {
  const fill = (_, path, decimals) => {
    const values = path.split(".").reduce((part, name) => part?.[name], trace);
    const value = ofPoint(path === "z" ? values[0] : values, index);
    return typeof value === "number" ? writtenNumber(value, decimals && Number(decimals)) : value;
  };
  return (trace.hovertemplate || "%{y}")
    .replace(/<extra>.*<\/extra>|<\/?b>/g, "")
    .split("<br>")
    .map((line) => plain(line.replace(/%\{([\w.]+)(?::[^}\d]*(\d)f)?\}/g, fill)));
}
