// An estimated set and its confidence set, seen in any two parameters.
import { axisLabel, paddedRange } from "./chart.js";
import { el, legend, titled } from "./dom.js";
import { exponentOf, formatEstimate, halfWidth, isNumber } from "./format.js";

export const PLOT = { width: 400, height: 310, left: 58, right: 386, top: 10, bottom: 266 };

/**
 * A side that is null is unbounded.
 * @param {Estimate | undefined} parameter
 * @returns {[number, number] | null}
 */
export function setEnds(parameter) {
  return parameter?.set ? [parameter.set[0] ?? -Infinity, parameter.set[1] ?? Infinity] : null;
}

/**
 * @param {Estimate | undefined} parameter
 * @returns {[number, number] | null} Null if the confidence set was skipped.
 */
export function confidenceEnds(parameter) {
  return parameter?.confidence_set ? [parameter.lower ?? -Infinity, parameter.upper ?? Infinity] : null;
}

/** @param {Estimate} parameter */
export function setError({ set, lower, upper }) {
  return halfWidth(set?.[0], set?.[1]) || halfWidth(lower, upper);
}

/**
 * @param {[number, number] | null} ends
 * @param {Maybe} error
 */
function formatEnds(ends, error) {
  if (!ends) return "not computed";
  return `[${ends.map((end) => (isNumber(end) ? formatEstimate(end, error) : "unbounded")).join(", ")}]`;
}

/** @param {Estimate} parameter */
export function formatSet(parameter) {
  return formatEnds(setEnds(parameter), setError(parameter));
}

/** @param {Estimate} parameter */
export function formatConfidence(parameter) {
  return formatEnds(confidenceEnds(parameter), setError(parameter));
}

/**
 * The corners of the convex outline, by Andrew's monotone chain.
 * @param {number[][]} points
 */
function convexOutline(points) {
  const sorted = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const half = (/** @type {number[][]} */ run) => {
    /** @type {number[][]} */
    const chain = [];
    for (const c of run) {
      while (chain.length > 1) {
        const [a, b] = chain.slice(-2);
        if ((b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0])) break;
        chain.pop();
      }
      chain.push(c);
    }
    return chain.slice(0, -1);
  };
  return sorted.length < 3 ? sorted : [...half(sorted), ...half([...sorted].reverse())];
}

/**
 * @param {string} tag
 * @param {string} classes
 * @param {Record<string, string | number>} attributes
 */
export function shape(tag, classes, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries({ class: classes, ...attributes })) element.setAttribute(name, `${value}`);
  element.textContent = text;
  return element;
}

/**
 * An axis over this range, between two places on the plot.
 * @param {[number, number]} range
 * @param {number} from
 * @param {number} to
 */
export function plotAxis([low, high], from, to) {
  const power = 10 ** exponentOf((high - low) / 5);
  const step = power * ([1, 2, 5].find((each) => (high - low) / (each * power) <= 6) ?? 10);
  const first = Math.ceil(low / step);
  const ticks = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
  return { ticks, step, at: (/** @type {number} */ value) => from + ((to - from) * (value - low)) / (high - low) };
}

/**
 * An empty plot, with its rules and the names of its axes.
 * @param {ReturnType<typeof plotAxis>} x
 * @param {ReturnType<typeof plotAxis>} y
 * @param {string} across
 * @param {string} up
 * @param {string} label What a screen reader says.
 */
export function plotFrame(x, y, across, up, label) {
  const { width, height, left, right, top, bottom } = PLOT;
  const svg = shape("svg", "plot", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label });
  for (const tick of x.ticks) {
    svg.append(shape("path", "rule", { d: `M${x.at(tick)} ${top}V${bottom}` }));
    svg.append(shape("text", "", { x: x.at(tick), y: bottom + 15 }, axisLabel(tick, x.step)));
  }
  for (const tick of y.ticks) {
    svg.append(shape("path", "rule", { d: `M${left} ${y.at(tick)}H${right}` }));
    svg.append(shape("text", "beside", { x: left - 4, y: y.at(tick) + 4 }, axisLabel(tick, y.step)));
  }
  svg.append(shape("text", "name", { x: (left + right) / 2, y: height - 8 }, across));
  svg.append(shape("text", "name", { transform: `translate(11 ${(top + bottom) / 2}) rotate(-90)` }, up));
  return svg;
}

export class SetPlot {
  constructor() {
    /** @type {Region} */
    this.region = { names: [], set: [], confidence: [] };
    /** @type {Record<string, Estimate | undefined>} */
    this.parameters = {};
    this.choices = [el("select"), el("select")];
    for (const choice of this.choices) choice.onchange = () => this.draw();
    const labels = ["Across", "Up"].map((label, i) => el("label", "", el("span", "hint", label), this.choices[i]));
    this.picture = el("div", "picture");
    this.about = el("div", "about");
    const controls = el("div", "axes", ...labels);
    this.element = titled("The set in two parameters", controls, el("div", "sides", this.picture, this.about));
    this.element.classList.add("set-plot");
    this.element.hidden = true;
  }

  /**
   * @param {Region | null | undefined} region
   * @param {Record<string, Estimate | undefined>} parameters
   */
  show(region, parameters) {
    const drawable = region && region.names.length > 1 && region.names.every((name) => parameters[name]?.set);
    this.element.hidden = !drawable;
    if (!drawable) return;
    if (JSON.stringify(region.names) !== JSON.stringify(this.region.names)) {
      this.choices.forEach((choice, i) => {
        choice.replaceChildren(...region.names.map((name) => el("option", "", name)));
        choice.selectedIndex = i;
      });
    }
    if (region === this.region && JSON.stringify(parameters) === JSON.stringify(this.parameters)) return;
    this.region = region;
    this.parameters = parameters;
    this.draw();
  }

  draw() {
    const { names, set, confidence } = this.region;
    const picked = this.choices.map((choice) => choice.selectedIndex);
    const pair = picked.map((k) => /** @type {Estimate} */ (this.parameters[names[k]]));
    const values = (/** @type {number} */ i) => [
      ...[...set, ...confidence].map((point) => point[picked[i]]),
      pair[i].estimate,
      pair[i].truth,
    ];
    const { left, right, top, bottom } = PLOT;
    const [x, y] = [plotAxis(paddedRange(values(0)), left, right), plotAxis(paddedRange(values(1)), bottom, top)];
    const [across, up] = picked.map((k) => names[k]);
    const label = `${across} across and ${up} up. Their sets are ${pair.map(formatSet).join(" and ")}.`;
    const svg = plotFrame(x, y, across, up, label);

    for (const [kind, points] of Object.entries({ confidence, estimated: set })) {
      const placed = points.map((point) => [x.at(point[picked[0]]), y.at(point[picked[1]])]);
      if (placed.length > 0)
        svg.append(shape("path", `outline ${kind}`, { d: `M${convexOutline(placed).join("L")}Z` }));
      svg.append(...placed.map(([cx, cy]) => shape("circle", `found ${kind}`, { cx, cy, r: 1.6 })));
    }
    const edges = [
      [`M${left} ${top}V${bottom}`, `M${right} ${top}V${bottom}`],
      [`M${left} ${bottom}H${right}`, `M${left} ${top}H${right}`],
    ];
    const open = pair.flatMap((parameter, i) =>
      edges[i].filter((_, side) => !isNumber((confidenceEnds(parameter) ?? setEnds(parameter))?.[side])),
    );
    svg.append(...open.map((d) => shape("path", "open", { d })));
    const [a, b] = pair;
    if (isNumber(a.estimate) && isNumber(b.estimate))
      svg.append(shape("circle", "best", { cx: x.at(a.estimate), cy: y.at(b.estimate), r: 4 }));
    if (isNumber(a.truth) && isNumber(b.truth))
      svg.append(shape("path", "true", { d: `M${x.at(a.truth) - 5} ${y.at(b.truth) - 5}l10 10m0 -10l-10 10` }));
    this.picture.replaceChildren(svg);
    this.explain(isNumber(a.truth) && isNumber(b.truth), open.length > 0);
  }

  /**
   * @param {boolean} truth
   * @param {boolean} open
   */
  explain(truth, open) {
    const resampled = this.region.confidence.length > 0;
    /** @type {[string, string][]} */
    const keys = [["band", "estimated set"]];
    if (resampled) keys.push(["outer-band", "95% confidence set"]);
    keys.push(["best", "a best-fitting point"]);
    if (truth) keys.push(["true", "truth"]);
    if (open) keys.push(["open", "unbounded side"]);
    const notes = [
      "The dots are points that the search found on each set's edge, with the other parameters free. " +
        "Their convex outline is an inner approximation of a convex set: the set may reach further. " +
        "If the set is not convex, the outline may also span its gaps.",
      !resampled && "No confidence set was computed, so this leaves out sampling error.",
      open && "On an unbounded side, the dots stop at the search's limit and the set goes on.",
    ];
    this.about.replaceChildren(legend(keys), ...notes.flatMap((note) => (note ? [el("p", "hint", note)] : [])));
  }
}
