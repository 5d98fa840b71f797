// Elements are built one by one, and text only ever becomes a text node: it may be a user's.

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter(Boolean));
  return element;
}

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

const ruler = document.createElement("canvas").getContext("2d");

export function useFont(family) {
  ruler.font = `100px ${family}`;
}

export function textWidth(text, size = 12) {
  return (ruler.measureText(text).width * size) / 100;
}

export function shortened(text, width, size = 12) {
  let kept = text.length;
  const cut = () => (kept < text.length ? `${text.slice(0, kept).trimEnd()}…` : text);
  while (kept > 1 && textWidth(cut(), size) > width) kept -= 1;
  return cut();
}

export function wrapped(text, width, size = 12) {
  const lines = [];
  for (const word of text.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length && textWidth(longer, size) <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

const ENTITIES = { "&lt;": "<", "&gt;": ">", "&amp;": "&", "&#123;": "{", "&#36;": "$" };

/** A figure's text as it is to be read: the reverse of `style.literal`. */
export function plain(text = "") {
  return String(text).replace(/&(lt|gt|amp|#123|#36);/g, (entity) => ENTITIES[entity]);
}
