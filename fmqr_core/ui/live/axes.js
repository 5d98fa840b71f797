// A Plotly axis as a range and ticks. As in Plotly, a log axis has its range in powers of ten.
import { plain } from "./dom.js";

const DAY = 86_400_000;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

export function writtenDay(time) {
  const day = new Date(time);
  return `${day.getUTCDate()} ${MONTHS[day.getUTCMonth()]} ${day.getUTCFullYear()}`;
}

/** With that many decimals, or else as few as it needs. */
export function writtenNumber(value, decimals) {
  const digits =
    decimals === undefined
      ? { maximumSignificantDigits: 6 }
      : { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString("en", { ...digits, signDisplay: "negative" }).replace("-", "−");
}

export class Axis {
  /** `columns` are the values of the traces on it, which decide a range that is not given. */
  constructor(spec = {}, columns = []) {
    this.spec = spec;
    this.title = plain(spec.title?.text);
    this.warp = spec.type === "log" ? Math.log10 : (value) => value;
    this.range = spec.range ? [...spec.range] : this.rangeOf(columns);
  }

  rangeOf(columns) {
    let [low, high] = this.spec.rangemode === "tozero" ? [0, 0] : [Infinity, -Infinity];
    for (const column of columns) {
      for (const value of column) {
        const at = this.warp(value ?? NaN);
        if (Number.isFinite(at)) [low, high] = [Math.min(low, at), Math.max(high, at)];
      }
    }
    if (low > high) return [0, 1];
    if (this.spec.autorange === "reversed") return [high + 0.6, low - 0.6];
    const room = 0.05 * (high - low || Math.abs(high) || 1);
    return [low === 0 ? 0 : low - room, high + room];
  }

  widen([low, high]) {
    if (this.range[0] > this.range[1] || this.spec.type === "date" || this.spec.domain) return;
    this.range = [Math.min(this.range[0], low), Math.max(this.range[1], high)];
  }

  /** Lay the range between two pixels. */
  span(from, to) {
    Object.assign(this, { from, to, length: Math.abs(to - from) });
  }

  pixel(value) {
    return this.warpedPixel(this.warp(value ?? NaN));
  }

  warpedPixel(at) {
    const [low, high] = this.range;
    return this.from + ((at - low) / (high - low)) * (this.to - this.from);
  }

  valueAt(pixel) {
    const [low, high] = this.range;
    return low + ((pixel - this.from) / (this.to - this.from)) * (high - low);
  }

  /** The ticks within the range, as [value, text], about `apart` pixels from each other. */
  ticks(apart) {
    const [low, high] = this.range.toSorted((a, b) => a - b);
    const count = Math.max(2, this.length / apart);
    const { tickvals, ticktext, type, dtick, ticksuffix = "" } = this.spec;
    if (type === "date") return dateTicks(low, high, count);
    const values =
      tickvals ??
      (type === "log" ? roundNumbers(10 ** low, 10 ** high, count) : null) ??
      roundNumbers(low, high, count, dtick);
    return Array.from(values, (value, index) => [
      value,
      ticktext ? plain(ticktext[index]) : writtenNumber(value) + ticksuffix,
    ]).filter(([value]) => low <= this.warp(value) && this.warp(value) <= high);
  }
}

function roundNumbers(low, high, count, step) {
  const least = (high - low) / (count + 1);
  const power = 10 ** Math.floor(Math.log10(least));
  step ??= power * [1, 2, 5, 10].find((times) => times * power >= least);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

function dateTicks(low, high, count) {
  const days = (high - low) / DAY;
  if (days < 15 * count) {
    const whole = roundNumbers(low / DAY, high / DAY, count, Math.ceil(days / count));
    return whole.map((day) => [day * DAY, writtenDay(day * DAY).slice(0, -5)]);
  }
  const step = [1, 3, 6, 12, 24, 60, 120].find((months) => 30.4 * months >= days / count) ?? 240;
  const month = (time) => 12 * new Date(time).getUTCFullYear() + new Date(time).getUTCMonth();
  return roundNumbers(month(low - 1) + 1, month(high), count, step).map((months) => {
    const year = Math.floor(months / 12);
    return [Date.UTC(year, months % 12), step < 12 ? `${MONTHS[months % 12]} ${year}` : `${year}`];
  });
}
