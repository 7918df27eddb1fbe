// Points on the globe over a graticule. It has no coastlines, so it needs no network.
import { el, titled } from "./dom.js";
import { formatNumber, isNumber } from "./format.js";
import { shape } from "./sets.js";

const ATLAS = { width: 640, tallest: 460, left: 44, bottom: 20, margin: 34, radius: 20, labels: 40 };
const ATLAS_STEPS = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 90];

/** Around the point, and each a little to one side, so that all can stand on one city. */
const ATLAS_SYMBOLS = {
  circle: { path: "M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0z", shift: [0, 0] },
  square: { path: "M-4-4h8v8h-8z", shift: [-5, 0] },
  triangle: { path: "M0-5l5 9h-10z", shift: [5, 0] },
  star: { path: "M0-8l2.1 5.1 5.5.4-4.2 3.6 1.3 5.4L0 3.6l-4.7 2.9 1.3-5.4-4.2-3.6 5.5-.4z", shift: [0, -9] },
};

/**
 * The longitude just east of the widest gap, so that a map across the date line stays in one piece.
 * @param {number[]} longitudes
 */
function westernEdge(longitudes) {
  const sorted = [...longitudes].sort((a, b) => a - b);
  const gap = (/** @type {number} */ i) => sorted[i] - (i === 0 ? sorted[sorted.length - 1] - 360 : sorted[i - 1]);
  return sorted[sorted.reduce((widest, _, i) => (gap(i) > gap(widest) ? i : widest), 0)];
}

/**
 * An equirectangular projection, true to scale at the middle latitude.
 * @param {AtlasSpot[]} spots
 */
function atlasProjection(spots) {
  const west = westernEdge(spots.map(({ longitude }) => longitude));
  const eastOf = (/** @type {number} */ longitude) => (longitude < west ? longitude + 360 : longitude);
  const east = spots.reduce((most, { longitude }) => Math.max(most, eastOf(longitude)), west);
  const north = spots.reduce((most, { latitude }) => Math.max(most, latitude), -90);
  const south = spots.reduce((least, { latitude }) => Math.min(least, latitude), 90);
  const [across, up] = [(west + east) / 2, (south + north) / 2];
  const squeeze = Math.max(0.2, Math.cos((up * Math.PI) / 180));
  const width = ATLAS.width - ATLAS.left;
  const scale = Math.min(
    (width - 2 * ATLAS.margin) / (squeeze * Math.max(0.02, east - west)),
    (ATLAS.tallest - 2 * ATLAS.margin) / Math.max(0.02, north - south),
  );
  const height = Math.max(160, (north - south) * scale + 2 * ATLAS.margin);
  const [wide, tall] = [width / 2 / scale / squeeze, height / 2 / scale];
  return {
    height,
    eastOf,
    longitudes: [across - wide, across + wide],
    latitudes: [Math.max(-90, up - tall), Math.min(90, up + tall)],
    x: (/** @type {number} */ longitude) => ATLAS.left + width / 2 + (longitude - across) * squeeze * scale,
    y: (/** @type {number} */ latitude) => height / 2 - (latitude - up) * scale,
  };
}

/**
 * Round degrees within a range.
 * @param {number[]} range
 * @param {number} most
 */
function roundDegrees([low, high], most) {
  const step = ATLAS_STEPS.find((each) => (high - low) / each <= most) ?? 90;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

/**
 * @param {number} degrees
 * @param {string} sides The letters for negative and for positive degrees.
 */
function degreeLabel(degrees, sides) {
  const wrapped = Number((degrees - 360 * Math.round(degrees / 360)).toFixed(3));
  return `${Math.abs(wrapped)}°${wrapped % 180 === 0 ? "" : sides[wrapped < 0 ? 0 : 1]}`;
}

/** @param {ReturnType<typeof atlasProjection>} projection */
function graticule({ height, longitudes, latitudes, x, y }) {
  return [
    ...roundDegrees(longitudes, 9).flatMap((degrees) => [
      shape("line", "rule", { x1: x(degrees), x2: x(degrees), y1: 0, y2: height }),
      shape(
        "text",
        "degrees",
        { x: Math.min(x(degrees), ATLAS.width - 20), y: height + 15 },
        degreeLabel(degrees, "WE"),
      ),
    ]),
    ...roundDegrees(latitudes, height / 50).flatMap((degrees) => [
      shape("line", "rule", { x1: ATLAS.left, x2: ATLAS.width, y1: y(degrees), y2: y(degrees) }),
      shape(
        "text",
        "degrees beside",
        { x: ATLAS.left - 4, y: Math.max(10, y(degrees) + 4) },
        degreeLabel(degrees, "SN"),
      ),
    ]),
    shape("rect", "edge", { x: ATLAS.left, y: 0.5, width: ATLAS.width - ATLAS.left - 0.5, height }),
  ];
}

/**
 * One label for each place, beside it where there is room. The first dots have the first pick.
 * @param {{label: string, symbol: string, x: number, y: number, radius: number}[]} dots
 * @param {number} height
 */
function atlasLabels(dots, height) {
  const taken = dots
    .filter(({ symbol }) => symbol !== "circle")
    .map(({ x, y }) => ({ left: x - 9, top: y - 5, right: x + 9, bottom: y + 5 }));
  const named = new Set();
  const labels = [];
  for (const { label, symbol, x, y } of dots) {
    if (labels.length === ATLAS.labels || named.has(`${x} ${y}`)) continue;
    named.add(`${x} ${y}`);
    const text = label.length > 24 ? `${label.slice(0, 23)}…` : label;
    const width = 6.2 * text.length;
    const gap = 2 + dots.reduce((most, dot) => (dot.x === x && dot.y === y ? Math.max(most, dot.radius) : most), 0);
    const box = [
      [x + gap, y - 6],
      [x - gap - width, y - 6],
      [x - width / 2, y + gap],
      [x - width / 2, y - gap - 12],
    ]
      .map(([left, top]) => ({ left, top, right: left + width, bottom: top + 12 }))
      .filter(({ left, top, right, bottom }) => left > ATLAS.left && right < ATLAS.width && top > 0 && bottom < height)
      .find((a) => taken.every((b) => a.left > b.right || a.right < b.left || a.top > b.bottom || a.bottom < b.top));
    if (!box) continue;
    taken.push(box);
    const leftwards = box.right < x;
    const at = { x: leftwards ? box.right : box.left, y: box.bottom - 2 };
    labels.push(shape("text", `mark ${leftwards ? "beside" : "after"} by-${symbol}`, at, text));
  }
  return labels;
}

/** @param {AtlasExhibit} exhibit */
export function atlasExhibit({ title, layers }) {
  const shown = layers.filter(({ spots }) => spots.length > 0);
  if (shown.length === 0) return titled(title, el("p", "hint", "There is nothing on the map."));
  const projection = atlasProjection(shown.flatMap(({ spots }) => spots));
  const svg = shape("svg", "plot", {
    viewBox: `0 0 ${ATLAS.width} ${projection.height + ATLAS.bottom}`,
    role: "img",
    "aria-label": `${title}. A map of: ${shown.map(({ label }) => label).join("; ")}.`,
  });
  svg.append(...graticule(projection));

  const dots = [];
  const keys = [];
  for (const { label: layer, symbol, spots } of shown) {
    const { path, shift } = ATLAS_SYMBOLS[symbol];
    const sized = symbol === "circle";
    const largest = spots.reduce((most, { amount }) => Math.max(most, Math.abs(amount ?? 0)), 0);
    // Many circles must be smaller, or they would cover the map.
    const widest = Math.min(ATLAS.radius, 200 / Math.sqrt(spots.length));
    for (const { label, latitude, longitude, amount } of spots) {
      const [x, y] = [projection.x(projection.eastOf(longitude)), projection.y(latitude)];
      const radius = sized ? Math.max(1, widest * Math.sqrt(Math.abs(amount ?? 0) / (largest || 1))) : 10;
      const dot = sized
        ? shape("circle", "spot circle", { cx: x, cy: y, r: radius })
        : shape("path", `spot ${symbol}`, { d: path, transform: `translate(${x + shift[0]} ${y + shift[1]})` });
      dot.append(shape("title", "", {}, isNumber(amount) ? `${label}: ${formatNumber(amount)}` : label));
      svg.append(dot);
      dots.push({ label, symbol, x, y, radius });
    }
    const key = shape("svg", "symbol", { viewBox: "-8 -8 16 16", "aria-hidden": "true" });
    key.append(shape("path", `spot ${symbol}`, { d: path }));
    keys.push(el("span", "", key, sized ? `${layer} (by area, up to ${formatNumber(largest)})` : layer));
  }
  const stars = dots.filter(({ symbol }) => symbol === "star");
  svg.append(...atlasLabels([...stars, ...dots], projection.height));

  const figure = titled(title, el("div", "legend", ...keys), el("div", "scroll", svg));
  figure.classList.add("atlas", "wide");
  return figure;
}
