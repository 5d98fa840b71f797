// A chart as a file for a slide: 16:9, with its title above and its data, date and method below.
import { html, svg, useFont, wrapped } from "./dom.js";
import { plot } from "./plot.js";

const [WIDTH, HEIGHT, MARGIN] = [960, 540, 24];
const [ENLARGED, SHARPNESS] = [1.25, 3];
const FONT = "Arial, Helvetica, sans-serif"; // a file cannot use the font that the page has loaded

/** `format` is "svg" or "png". The picture takes the colours that `card` has in the theme. */
export async function savePicture(chart, view, { source, format }, card) {
  const { color, backgroundColor, fontFamily } = getComputedStyle(card);
  useFont(FONT);
  const lines = wrapped(source, WIDTH - 3 * MARGIN);
  const height = HEIGHT - 2 * MARGIN - 16 * lines.length;
  const size = { width: (WIDTH - 2 * MARGIN) / ENLARGED, height: height / ENLARGED };
  const whole = svg(
    "svg",
    { width: WIDTH, height: HEIGHT, color, fill: color, "font-family": FONT },
    svg("rect", { width: WIDTH, height: HEIGHT, fill: backgroundColor }),
    svg(
      "g",
      { transform: `translate(${MARGIN} ${MARGIN}) scale(${ENLARGED})` },
      plot(chart, { ...view, ...size }).picture,
    ),
    lines.map((line, row) =>
      svg("text", { x: MARGIN, y: MARGIN + height + 16 * row + 22, "font-size": 12 }, line),
    ),
  );
  useFont(fontFamily);
  const drawing = new Blob([new XMLSerializer().serializeToString(whole)], {
    type: "image/svg+xml",
  });
  const href = URL.createObjectURL(format === "svg" ? drawing : await rasterised(drawing));
  const name = chart.title
    .toLowerCase()
    .match(/[\p{L}\d]+/gu)
    .join("-");
  html("a", { href, download: `${name}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function rasterised(drawing) {
  const image = html("img", { src: URL.createObjectURL(drawing) });
  await image.decode();
  const canvas = html("canvas", { width: SHARPNESS * WIDTH, height: SHARPNESS * HEIGHT });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob(resolve));
}
