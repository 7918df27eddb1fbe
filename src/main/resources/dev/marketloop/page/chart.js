// A line in its bands, on uPlot. It follows its container's width and the colour scheme.
import uPlot from "./uPlot.esm.js";
import { el, setText } from "./dom.js";
import { exponentOf, formatFixed, isNumber, UNKNOWN } from "./format.js";
import { markLabels } from "./marks.js";

const CHART_FONT = "11px system-ui, sans-serif";
const TAP_MS = 3000;

/** @param {string} name */
function themeColour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/**
 * The range of the known values, with a margin.
 * @param {Maybe[]} values
 * @returns {[number, number]}
 */
export function paddedRange(values) {
  const known = values.filter(isNumber);
  if (known.length === 0) return [0, 1];
  const low = known.reduce((a, b) => Math.min(a, b));
  const high = known.reduce((a, b) => Math.max(a, b));
  // Rounding noise in a constant must not be magnified into a movement.
  const flat = high - low <= 1e-9 * Math.abs(high);
  const margin = flat ? Math.abs(high) * 0.1 || 1 : (high - low) * 0.08;
  return [low - margin, high + margin];
}

/**
 * @param {number} value
 * @param {number} step The distance between two labels.
 */
export function axisLabel(value, step) {
  if (value === 0) return "0";
  if (step < 1e-6 || Math.abs(value) >= 1e9) return Number(value.toPrecision(12)).toExponential();
  const decimals = String(Number(step.toPrecision(3))).split(".")[1]?.length ?? 0;
  return formatFixed(value, decimals);
}

/**
 * Labels at the powers of ten, and over a short span also at three times each.
 * @type {uPlot.Axis}
 */
const LOG_AXIS = {
  splits: (_plot, _axis, min, max) =>
    Array.from({ length: exponentOf(max) - exponentOf(min) + 1 }, (_, i) => exponentOf(min) + i)
      .flatMap((power) => (max < 100 * min ? [1, 3] : [1]).map((times) => Number(`${times}e${power}`)))
      .filter((split) => split >= min && split <= max),
  filter: (_plot, splits) => splits,
  values: (_plot, splits) => splits.map((split) => axisLabel(split, split)),
};

/**
 * A point between two gaps has no line to show it.
 * @param {uPlot} plot
 * @param {number} series
 */
function lonePoints(plot, series) {
  const values = /** @type {Maybe[]} */ (plot.data[series]);
  return values.flatMap((y, i) => (isNumber(y) && !isNumber(values[i - 1]) && !isNumber(values[i + 1]) ? [i] : []));
}

/**
 * The points to plot, by their index. A null stands in each break, so that no line or band crosses it.
 * @param {number[]} x
 * @param {number[]} breaks
 */
function brokenAt(x, breaks) {
  return x.flatMap((at, i) => (i > 0 && breaks.some((start) => x[i - 1] < start && start <= at) ? [null, i] : [i]));
}

export class Chart {
  /** @type {Set<Chart>} */
  static all = new Set();

  static tapTimer = 0;

  /** A finger never leaves a chart as a mouse does, so the captions go back to the latest point by themselves. */
  static releaseSoon() {
    clearTimeout(Chart.tapTimer);
    Chart.tapTimer = setTimeout(() => {
      for (const chart of Chart.all) chart.plot.setCursor({ left: -10, top: -10 });
    }, TAP_MS);
  }

  static repaint() {
    for (const chart of Chart.all) chart.plot.redraw(false);
  }

  /** Frees the charts whose elements have left the page. */
  static sweep() {
    for (const chart of Chart.all) {
      if (chart.element.isConnected) continue;
      chart.observer.disconnect();
      chart.plot.destroy();
      Chart.all.delete(chart);
    }
  }

  /**
   * @param {string} title
   * @param {{xLabel?: string, height?: number, sync?: string, logX?: boolean}} options
   */
  constructor(title, { xLabel, height = 116, sync, logX = false }) {
    this.logX = logX;
    /** @type {ChartData} */
    this.data = { x: [], values: [], describe: () => ["", ""] };
    /** @type {[number, number]} */
    this.xRange = [0, 1];
    /** @type {[number, number]} */
    this.yRange = [0, 1];
    /** @type {(number | null)[]} */
    this.plotted = [];
    this.labels = el("div", "marks");
    this.labelled = "";
    this.value = el("span", "value");
    this.detail = el("span");
    const area = el("div", "area");
    area.addEventListener("touchend", Chart.releaseSoon);
    area.setAttribute("role", "img");
    area.setAttribute("aria-label", `Chart of ${title}`);
    this.element = el(
      "figure",
      "chart",
      el("figcaption", "", title),
      el("div", "detail", this.value, " ", this.detail),
      el("div", "plotted", this.labels, area),
      xLabel && el("div", "x-label", xLabel),
    );
    this.plot = new uPlot(this.options(height, sync), [[], [], [], [], [], [], []], area);
    this.observer = new ResizeObserver(() => {
      const width = area.clientWidth;
      if (width > 0 && width !== this.plot.width) this.plot.setSize({ width, height });
    });
    this.observer.observe(area);
    Chart.all.add(this);
  }

  /**
   * @param {number} height
   * @param {string} [sync]
   * @returns {uPlot.Options}
   */
  options(height, sync) {
    const colour = (/** @type {string} */ name) => () => themeColour(name);
    const edge = { stroke: "transparent", width: 0, points: { show: false } };
    /** @type {uPlot.Axis} */
    const axis = {
      stroke: colour("muted"),
      font: CHART_FONT,
      gap: 4,
      ticks: { show: false },
      grid: { stroke: colour("grid"), width: 1 },
      values: (_plot, splits, _axis, _space, step) => splits.map((split) => axisLabel(split, step)),
    };
    const isWhole = (/** @type {number} */ step) => step >= 1 || !this.data.x.every(Number.isInteger);
    const steps = Array.from({ length: 20 }, (_, i) => [1, 2, 5].map((m) => Number(`${m}e${i - 6}`))).flat();
    return {
      width: 240,
      height,
      padding: [6, this.logX ? 28 : 14, 0, 0],
      legend: { show: false },
      cursor: {
        y: false,
        points: { show: false },
        drag: { x: false, y: false },
        sync: sync ? { key: sync } : undefined,
      },
      scales: {
        x: { time: false, distr: this.logX ? 3 : 1, range: () => this.xRange },
        y: { range: () => this.yRange },
      },
      axes: [
        {
          ...axis,
          size: 20,
          space: (_plot, _axis, _min, max) => 14 + 7 * axisLabel(max, 1).length,
          grid: { show: false },
          incrs: () => steps.filter(isWhole),
          ...(this.logX ? LOG_AXIS : {}),
        },
        { ...axis, space: 18, size: (_plot, labels) => 10 + 6.5 * Math.max(4, ...(labels ?? []).map((l) => l.length)) },
      ],
      series: [
        {},
        { ...edge },
        { ...edge },
        { ...edge },
        { ...edge },
        {
          stroke: colour("truth"),
          width: 1.5,
          dash: [5, 4],
          paths: uPlot.paths.stepped?.({ align: 1 }),
          points: { show: false },
        },
        {
          stroke: colour("line"),
          width: 1.5,
          points: { show: false, filter: lonePoints, size: 5, fill: colour("line") },
        },
      ],
      bands: [
        { series: [1, 2], fill: colour("outer-band") },
        { series: [3, 4], fill: colour("band") },
      ],
      hooks: { draw: [() => this.drawMarks(), () => this.labelMarks()], setCursor: [() => this.describe()] },
    };
  }

  /** @param {ChartData} data */
  show(data) {
    const { x, values, lower, upper, outerLower, outerUpper, truth } = data;
    this.data = data;
    const [first, last] = data.xRange ?? [x[0] ?? 0, x.at(-1) ?? 1];
    this.xRange = [first, last > first ? last : first + 1];
    this.yRange = data.yRange ?? paddedRange([values, lower ?? [], upper ?? []].flat());
    // A canvas drops a path whose points are absurdly far outside it.
    const [low, high] = this.yRange;
    const far = 1000 * (high - low);
    const plotted = (this.plotted = brokenAt(x, data.breaks ?? []));
    const column = (/** @type {Maybe[] | null | undefined} */ ys) =>
      plotted.map((i, k) => {
        // The truth is no estimate, and runs on through a break.
        const y = ys?.[i ?? (ys === truth ? this.indexAt(k) : -1)];
        return typeof y === "number" ? Math.min(high + far, Math.max(low - far, y)) : null;
      });
    const across = plotted.map((i, k) => x[this.indexAt(k)] - (i === null ? 0.5 : 0));
    this.plot.setData([across, ...[outerUpper, outerLower, upper, lower, truth, values].map(column)]);
    this.describe();
  }

  /**
   * The point that is plotted at this position, or that follows the break there.
   * @param {number} position
   */
  indexAt(position) {
    return this.plotted[position] ?? this.plotted[position + 1] ?? -1;
  }

  /** Puts the point under the pointer, or else the last, into the caption. */
  describe() {
    const index = this.indexAt(Math.min(this.plot?.cursor.idx ?? Infinity, this.plotted.length - 1));
    const [value, detail] = index < 0 ? [UNKNOWN, ""] : this.data.describe(index);
    setText(this.value, value);
    setText(this.detail, detail);
  }

  marksInRange() {
    return (this.data.marks ?? []).filter(({ tick }) => tick >= this.xRange[0] && tick <= this.xRange[1]);
  }

  labelMarks() {
    const { bbox, width } = this.plot;
    const marks = this.marksInRange();
    const labelled = JSON.stringify([marks, this.xRange, bbox.left, width]);
    if (labelled === this.labelled) return;
    this.labelled = labelled;
    const position = (/** @type {number} */ tick) => this.plot.valToPos(tick, "x", true) / uPlot.pxRatio;
    this.labels.replaceChildren(...markLabels(marks, position, width));
  }

  drawMarks() {
    const { ctx, bbox } = this.plot;
    ctx.save();
    ctx.lineWidth = uPlot.pxRatio;
    for (const { tick, kind } of this.marksInRange()) {
      const x = Math.round(this.plot.valToPos(tick, "x", true)) + 0.5;
      ctx.strokeStyle = themeColour(kind);
      ctx.setLineDash(kind === "alarm" ? [2 * uPlot.pxRatio, 2 * uPlot.pxRatio] : []);
      ctx.beginPath();
      ctx.moveTo(x, 0);
      ctx.lineTo(x, bbox.top + bbox.height);
      ctx.stroke();
    }
    const { whisker, x } = this.data;
    if (whisker) {
      const at = this.plot.valToPos(x[x.length - 1], "x", true);
      const [low, high] = this.yRange;
      const [from, to] = whisker.map((end) => this.plot.valToPos(Math.min(high, Math.max(low, end)), "y", true));
      ctx.fillStyle = themeColour("band");
      ctx.fillRect(at, to, 6 * uPlot.pxRatio, from - to);
    }
    ctx.restore();
  }
}

matchMedia("(prefers-color-scheme: dark)").addEventListener("change", Chart.repaint);

// A canvas keeps its pixels on paper, so it is painted in the light colours first.
for (const event of ["beforeprint", "afterprint"]) {
  addEventListener(event, () => {
    document.documentElement.classList.toggle("paper", event === "beforeprint");
    Chart.repaint();
  });
}
