// The stops' Sections that this browser holds. The server sends a few at a time, as they are asked for.

const TYPES = {
  f8: Float64Array, f4: Float32Array, i4: Int32Array, u4: Uint32Array,
  i2: Int16Array, u2: Uint16Array, i1: Int8Array, u1: Uint8Array,
}; // prettier-ignore

export class Sections {
  /** `version` stands for all that the Sections depend on, but for the stop. */
  constructor(version) {
    this.version = version;
    this.byStop = new Map();
    this.overAllStops = new Map();
  }

  /** Keep those of a message from `encoding.encoded`. */
  add({ sections, arrays }) {
    const decoded = arrays.map(([type, text]) => {
      const letters = atob(text);
      const bytes = new Uint8Array(letters.length).map((_, index) => letters.charCodeAt(index));
      return new TYPES[type](bytes.buffer);
    });
    for (const [stop, text] of sections) {
      const section = JSON.parse(text, (_, value) => decoded[value?.pooled] ?? value);
      this.byStop.set(stop, section);
      for (const chart of section.charts.filter(hasHandle))
        this.overAllStops.set(chart.title, chart);
    }
  }

  has(stop) {
    return this.byStop.has(stop);
  }

  colours(stop) {
    return this.byStop.get(stop)?.headlines.flatMap((one) => one.colour || []);
  }

  /** A chart along the slider grows as stops are solved, so its newest lines serve them all. */
  get(stop) {
    const section = this.byStop.get(stop);
    const newest = (chart) => ({
      ...chart,
      data: (this.overAllStops.get(chart.title) ?? chart).data,
    });
    return section && { ...section, charts: section.charts.map(newest) };
  }
}

const hasHandle = (chart) => chart.layout.shapes?.some((shape) => shape.name === "handle");
