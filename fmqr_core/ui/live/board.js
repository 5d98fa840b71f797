// One stop's Section under the slider: its sentence, cautions, headline figures and charts.
import { Card } from "./card.js";
import { clamp, html, useFont } from "./dom.js";

// A dense board fits two rows of charts in the window, under so many pixels of all else.
const [ABOVE, PHONE] = [385, 640];

export class Board {
  constructor(openFirm) {
    this.openFirm = openFirm;
    this.cards = [];
    this.lead = html("p", { class: "lead", "aria-live": "polite" });
    this.cautions = html("div", { class: "cautions" });
    this.headlines = html("div", { class: "headlines" });
    this.charts = html("div", { class: "charts" });
    const parts = [this.lead, this.cautions, this.headlines, this.charts];
    this.element = html("div", { class: "board" }, parts);
  }

  /** `handle` is the stop's value. Without its `section`, the last one stays and fades. */
  show(section, { handle, save, absence, steady, dense }) {
    const height = dense && innerWidth > PHONE ? clamp((innerHeight - ABOVE) / 2, 180, 340) : undefined;
    Object.assign(this, { handle, save, height, section: section ?? this.section });
    this.element.classList.toggle("waiting", !section);
    this.lead.textContent = section?.lead ?? absence;
    if (!this.section) return;
    const { cautions, headlines, charts } = this.section;
    this.cautions.replaceChildren(...cautions.map((words) => html("p", { role: "alert" }, words)));
    this.headlines.replaceChildren(...headlines.map(headline));

    while (this.cards.length > charts.length) this.cards.pop().element.remove();
    while (this.cards.length < charts.length) {
      this.cards.push(new Card(this));
      this.charts.append(this.cards.at(-1).element);
    }
    // As in `parts.show`: charts stand in pairs, but for the wide ones and those left over.
    for (let index = 0; index < charts.length; ) {
      const paired = index + 1 < charts.length && !charts[index].wide && !charts[index + 1].wide;
      for (const card of this.cards.slice(index, (index += paired ? 2 : 1))) {
        card.element.classList.toggle("wide", !paired);
      }
    }
    useFont(getComputedStyle(this.element).fontFamily);
    const widths = this.cards.map((card) => card.area.clientWidth);
    this.cards.forEach((card, index) => card.draw(charts[index], widths[index] || 400, steady));
  }
}

function headline({ label, value, detail, help }) {
  return html(
    "div",
    { class: "headline", title: help || undefined },
    html("span", { class: "label" }, label),
    html("span", { class: "value" }, value),
    html("span", { class: "detail" }, detail),
  );
}
