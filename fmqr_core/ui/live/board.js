// One stop's Section under the slider: its sentence, cautions, headline figures, charts and notes.
import { Card } from "./card.js";
import { clamp, html, useFont } from "./dom.js";

const PAIRED_FROM = 620; // pixels of width, as in slider.css
const ABOVE_AND_BETWEEN = 330; // pixels of slider, sentence and captions, beside two rows of charts

export class Board {
  /** `tell(what, value)` reports a click on a "firm", or on a headline's "number". */
  constructor(tell) {
    Object.assign(this, { tell, cards: [] });
    this.lead = html("p", { class: "lead", "aria-live": "polite" });
    this.cautions = html("div", { class: "cautions" });
    this.headlines = html("div", { class: "headlines" });
    this.charts = html("div", { class: "charts" });
    this.notes = html("div", { class: "notes" });
    const parts = [this.lead, this.cautions, this.headlines, this.charts, this.notes];
    this.element = html("div", { class: "board" }, parts);
  }

  /** `handle` is the stop's value. */
  show({ lead, cautions, headlines, charts, notes }, { handle, save, steady, dense }) {
    Object.assign(this, { handle, save });
    this.lead.textContent = lead;
    this.cautions.replaceChildren(...cautions.map((words) => html("p", { role: "alert" }, words)));
    this.headlines.replaceChildren(...headlines.map((one) => headline(one, this.tell)));
    this.notes.replaceChildren(...notes.map((words) => html("p", {}, words)));

    while (this.cards.length > charts.length) this.cards.pop().element.remove();
    while (this.cards.length < charts.length) {
      this.cards.push(new Card(this));
      this.charts.append(this.cards.at(-1).element);
    }
    // As in `parts.show`: charts stand in pairs, but for the wide ones and those left over.
    for (let index = 0; index < charts.length;) {
      const paired = index + 1 < charts.length && !charts[index].wide && !charts[index + 1].wide;
      for (const card of this.cards.slice(index, (index += paired ? 2 : 1))) {
        card.element.classList.toggle("wide", !paired);
      }
    }
    useFont(getComputedStyle(this.element).fontFamily);
    const paired = this.element.clientWidth >= PAIRED_FROM;
    const half = paired ? Math.floor(clamp((innerHeight - ABOVE_AND_BETWEEN) / 2, 220, 340)) : 250;
    const widths = this.cards.map((card) => card.area.clientWidth);
    this.cards.forEach((card, index) => {
      const height = dense && index < 4 ? half : undefined;
      card.draw(charts[index], widths[index] || 400, steady, height);
    });
  }
}

/** One with a `number` is a button, and one with no value keeps the place of what is to come. */
function headline({ label, value, detail, help, colour, number, chosen }, tell) {
  const element = html(
    number ? "button" : "div",
    { class: `headline ${value ? "" : "vacant"}`, title: help || undefined },
    html("span", { class: "label" }, label),
    html("span", { class: "value" }, value),
    html("span", { class: "detail" }, detail),
  );
  if (number) {
    element.style.setProperty("--own", colour);
    Object.assign(element, { ariaPressed: chosen, onclick: () => tell("number", number) });
  }
  return element;
}
