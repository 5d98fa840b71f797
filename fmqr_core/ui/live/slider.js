// The slider. While it moves, the board follows from the Sections held here. Python hears only of
// a release, and of the stops whose Sections are still wanted.
import { Board } from "./board.js";
import { html } from "./dom.js";
import { Sections } from "./sections.js";

const STOPS_A_REQUEST = 8;
const [PLAY_STEP, KEY_PAUSE] = [450, 300]; // milliseconds, as are the next
const [SHORTEST_WAIT, LONGEST_WAIT, LOST_AFTER] = [500, 4000, 15_000];

class Slider {
  constructor(root) {
    Object.assign(this, { root, wait: SHORTEST_WAIT });
    this.part = (selector) => root.querySelector(selector);
    this.board = new Board((what, value) => this.streamlit.setTriggerValue(what, value));
    const input = this.part("input");
    input.oninput = () => {
      this.stopPlaying();
      this.moveTo(this.data.stops[input.value].value);
    };
    input.onpointerdown = input.onkeydown = (event) => {
      this.typed = event.type === "keydown";
    };
    // A drag that ends where it began is no "change". Each key is one, so wait for the last.
    input.onchange = input.onpointerup = () => {
      clearTimeout(this.releasing);
      this.releasing = setTimeout(() => this.release(), this.typed ? KEY_PAUSE : 0);
    };
    this.part(".play").onclick = () => (this.playing ? this.release() : this.play());
    this.resizing = new ResizeObserver(() => root.clientWidth !== this.width && this.drawSoon());
    this.resizing.observe(root);
  }

  /** Take a message from Python. */
  update(streamlit) {
    const { data } = (this.streamlit = streamlit);
    if (data.version !== this.sections?.version) this.sections = new Sections(data.version);
    this.sections.add(data);
    const news = data.reports || data.version !== this.data?.version;
    this.data = data;
    // A message that set out before the last release must not pull the handle back.
    if (this.index < 0 || (news && !this.unanswered && !this.moving)) this.value = data.value;
    this.part("input").ariaLabel = this.part(".name").textContent = data.label;
    this.part(".reading").title = data.help;
    this.part(".play").hidden = !data.live;
    if (data.live && !this.board.element.parentNode) this.root.append(this.board.element);
    this.draw();
    this.root.dataset.ready = "";
    // The longer the server has had nothing new, the longer it is left in peace.
    this.wait = data.sections.length ? SHORTEST_WAIT : Math.min(2 * this.wait, LONGEST_WAIT);
    this.askAfter(this.missing.some((stop) => stop.solved) ? 0 : this.wait);
  }

  get index() {
    return this.data.stops.findIndex((stop) => stop.value === this.value);
  }

  get unanswered() {
    return this.sent !== undefined && this.data.released !== this.sent;
  }

  get missing() {
    return this.data.stops.filter((stop) => this.data.live && !this.sections.has(stop.value));
  }

  /** Ask for the missing Sections, solved and near ones first. Only an answer leads to the next. */
  askAfter(delay) {
    clearTimeout(this.asking);
    if (!this.missing.length) return;
    this.asking = setTimeout(() => {
      const { stops } = this.data;
      const order = (stop) => Math.abs(stops.indexOf(stop) - this.index) + 1000 * !stop.solved;
      const wanted = this.missing.toSorted((a, b) => order(a) - order(b)).slice(0, STOPS_A_REQUEST);
      const request = { stops: wanted.map((stop) => stop.value), at: Date.now() };
      if (!document.hidden) this.streamlit.setTriggerValue("wanted", request);
      this.askAfter(document.hidden ? SHORTEST_WAIT : LOST_AFTER);
    }, delay);
  }

  moveTo(value) {
    clearTimeout(this.releasing);
    Object.assign(this, { value, moving: true });
    this.drawSoon();
  }

  release() {
    this.stopPlaying();
    this.moving = false;
    this.drawSoon();
    if (this.data.reports && (this.unanswered || this.value !== this.data.value)) {
      this.sent = Date.now();
      this.streamlit.setStateValue("released", { value: this.value, at: this.sent });
    }
  }

  /** Once round all the stops that are here, back to where the handle stood. */
  play() {
    const { stops } = this.data;
    const round = [...stops.slice(this.index + 1), ...stops.slice(0, this.index + 1)];
    const step = () => {
      while (round.length > 1 && !this.sections.has(round[0].value)) round.shift();
      this.moveTo(round.shift().value);
      if (!round.length) this.release();
    };
    this.playing = setInterval(step, PLAY_STEP);
    step();
  }

  stopPlaying() {
    clearInterval(this.playing);
    this.playing = undefined;
  }

  drawSoon() {
    cancelAnimationFrame(this.drawing);
    this.drawing = requestAnimationFrame(() => this.draw());
  }

  draw() {
    const { stops, live, format, dense } = this.data;
    const [stop, input, missing] = [stops[this.index], this.part("input"), this.missing];
    this.width = this.root.clientWidth;
    this.root.classList.toggle("moving", Boolean(this.moving));
    this.root.classList.toggle("current", missing.length > 0 || this.unanswered);
    input.max = stops.length - 1;
    input.value = this.index;
    input.ariaValueText = this.part("output").textContent = stop.name;
    this.part(".play").textContent = this.playing ? "Pause" : "Play";
    // A stop at which a headline of some colour joins has that colour.
    const colours = stops.map((one) => this.sections.colours(one.value));
    const dot = (one, at) => {
      const joins = colours[at]?.find((colour) => colours[at + 1]?.includes(colour) === false);
      const kind = missing.includes(one) ? "unsolved" : joins ? "joins" : "";
      return html("i", { class: kind, title: one.name, style: joins && `color: ${joins}` });
    };
    this.part(".stops").replaceChildren(...stops.map(dot));
    const [first, last] = this.data.ends;
    this.part(".first").textContent = first;
    this.part(".last").textContent = last;
    this.part(".status").textContent = missing.length ? `○ ${missing.length} not solved yet` : "";
    if (!live) return;
    const state = this.moving ? "is not solved yet. Let go to solve it now." : "is being solved.";
    const away = (one) => Math.abs(stops.indexOf(one) - this.index);
    const held = stops.filter((one) => !missing.includes(one));
    const [shown] = held.toSorted((a, b) => away(a) - away(b));
    if (!shown) return;
    const absence = `This stop ${stop.solved ? "is on its way." : state}`;
    const section = this.sections.get(shown.value);
    this.board.show(
      shown === stop ? section : { ...section, lead: `${absence} Below is the nearest one.` },
      {
        handle: shown.value,
        save: { format, source: this.sourceAt(shown) },
        dense,
        steady: this.moving,
      },
    );
  }

  /** What a saved chart says of itself. In play, the stop shown is not the one that Python names. */
  sourceAt(stop) {
    const { stops, value, source, reports, label } = this.data;
    if (!reports) return `${label} ${stop.name}. ${source}`;
    const named = stops.find((one) => one.value === value);
    return source.replace(`, ${named.name}.`, `, ${stop.name}.`);
  }

  close() {
    this.stopPlaying();
    this.resizing.disconnect();
    cancelAnimationFrame(this.drawing);
    [this.asking, this.releasing].forEach((timer) => clearTimeout(timer));
  }
}

const sliders = new WeakMap();

export default function (streamlit) {
  const root = streamlit.parentElement.querySelector(".fmqr-live");
  if (!root) return undefined;
  if (!sliders.has(root)) sliders.set(root, new Slider(root));
  sliders.get(root).update(streamlit);
  return () => sliders.get(root).close();
}
