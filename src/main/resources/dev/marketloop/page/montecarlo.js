// A Monte Carlo study in the report: its tables, histograms, coverage and sweeps.
import { Chart, paddedRange } from "./chart.js";
import { el, legend, notice, place, table, titled } from "./dom.js";
import { renderExhibit } from "./exhibits.js";
import { formatEstimate, formatExact, formatFixed, formatNumber, isNumber, numberCell, UNKNOWN } from "./format.js";

/** A sweep whose ends are this many times apart gets a log axis. */
const LOG_AXIS_RATIO = 20;

/** @param {Maybe} share */
function formatPercent(share) {
  return isNumber(share) ? `${formatFixed(100 * share, 1)}%` : UNKNOWN;
}

/** @param {[string, string][]} settings */
function describeSettings(settings) {
  return settings.map(([key, value]) => `${key} = ${value}`).join(", ");
}

/** @param {[string, Accuracy][]} parameters */
function accuracyTables(parameters) {
  /**
   * @param {boolean} set
   * @param {[string, AccuracyNumber][]} columns
   */
  const build = (set, columns) => {
    const rows = parameters
      .filter(([, one]) => one.set === set)
      .map(([name, one]) => {
        const error = isNumber(one.spread) ? one.spread / Math.sqrt(one.count) : null;
        const endless = (/** @type {AccuracyNumber} */ key) =>
          set && one[key] === null && (key !== "mean_interval_width" || one.intervals > 0);
        return [
          name,
          numberCell(one.truth, formatExact(one.truth)),
          ...columns.map(([, key]) =>
            numberCell(one[key], endless(key) ? "unbounded" : formatEstimate(one[key], error)),
          ),
          ...(set ? [numberCell(one.set_coverage, formatPercent(one.set_coverage))] : []),
          numberCell(one.coverage, formatPercent(one.coverage) + (one.outside_band ? "*" : "")),
          numberCell(one.coverage_error, formatPercent(one.coverage_error)),
        ];
      });
    const heads = [
      "parameter",
      "truth",
      ...columns.map(([head]) => head),
      ...(set ? ["truth in set"] : []),
      "coverage",
      "±",
    ];
    return rows.length > 0 ? [table(heads, rows)] : [];
  };
  return [
    ...build(false, [
      ["mean", "mean"],
      ["bias", "bias"],
      ["±", "bias_error"],
      ["spread", "spread"],
      ["mean se", "mean_se"],
      ["RMSE", "rmse"],
    ]),
    ...build(true, [
      ["mean low", "mean_low"],
      ["mean high", "mean_high"],
      ["mean width", "mean_width"],
      ["95% width", "mean_interval_width"],
    ]),
  ];
}

/** @param {[string, Accuracy]} parameter */
function histogram([
  name,
  {
    histogram: { from, to, counts },
    truth,
    spread,
  },
]) {
  if (!isNumber(from) || !isNumber(to)) return null;
  const [low, high] = paddedRange([from, to, truth]);
  const share = (/** @type {number} */ value) => (value - low) / (high - low);
  const edge = (/** @type {number} */ i) => from + ((to - from) * i) / counts.length;
  const tallest = Math.max(...counts);
  const bins = counts.map((count, i) => {
    const bin = place(el("i", "bin"), share(edge(i)), share(edge(i + 1)));
    bin.style.height = `${(94 * count) / tallest}%`;
    bin.title = `${count} from ${formatEstimate(edge(i), spread)} to ${formatEstimate(edge(i + 1), spread)}`;
    return bin;
  });
  const plot = el("div", "histogram", ...bins, isNumber(truth) ? place(el("i", "reference"), share(truth)) : null);
  plot.setAttribute("role", "img");
  plot.setAttribute("aria-label", `Histogram of ${name}`);
  const ends = [low, high].map((end) => el("span", "", formatEstimate(end, (high - low) / 2)));
  return el("figure", "chart", el("figcaption", "", name), plot, el("div", "ends", ...ends));
}

/** @param {[string, Accuracy][]} parameters */
function coveragePlot(parameters) {
  const known = parameters.filter(([, one]) => isNumber(one.coverage));
  if (known.length === 0) return null;
  const least = Math.min(...known.flatMap(([, one]) => [one.coverage ?? 1, one.coverage_band_low ?? 1]));
  const low = Math.max(0, Math.floor(10 * least - 0.2) / 10);
  const share = (/** @type {Maybe} */ value) => ((value ?? 0) - low) / (1 - low);
  const rows = known.flatMap(([name, one]) => [
    el("span", "", name),
    el(
      "span",
      "scale",
      place(el("i", "outer-band"), share(one.coverage_band_low), share(one.coverage_band_high)),
      place(el("i", "reference"), share(0.95)),
      place(el("i", one.outside_band ? "dot off" : "dot"), share(one.coverage)),
    ),
    numberCell(one.coverage, formatPercent(one.coverage)),
  ]);
  const ends = el("div", "ends", el("span", "", `${Math.round(100 * low)}%`), el("span", "", "100%"));
  return titled(
    "Coverage of the 95% intervals",
    legend([
      ["truth", "95%"],
      ["outer-band", "where chance alone leaves it in 19 studies of 20"],
      ["dot off", "outside that band (*)"],
    ]),
    el("div", "bars coverage", ...rows, el("span"), ends),
  );
}

/**
 * @param {string} name
 * @param {Score} score
 */
function renderScore(name, { converged, failed, failures, warnings, parameters }) {
  const all = Object.entries(parameters);
  const failing = failures.map(({ status, count, examples }) =>
    el(
      "div",
      "",
      notice("error", `${formatNumber(count)} ${status}`),
      ...examples.map(({ replication, seed, message }) =>
        el("p", "note", `Replication ${replication}, seed ${seed}: ${message}`),
      ),
    ),
  );
  return el(
    "div",
    "estimator",
    el("h3", "", name),
    el(
      "p",
      "hint",
      `Converged in ${formatNumber(converged)} of ${formatNumber(converged + failed)} replications. ± is a Monte Carlo standard error.`,
    ),
    ...failing,
    ...warnings.map((warning) => notice("warning", warning)),
    ...accuracyTables(all),
    ...all
      .filter(([, { power }]) => isNumber(power))
      .map(([, { power, power_error: error }]) =>
        el("p", "note", `Power: ${formatPercent(power)} ± ${formatPercent(error)} of the 95% intervals leave out 0.`),
      ),
    all.length > 0
      ? titled("The estimates", legend([["truth", "truth"]]), el("div", "charts", ...all.map(histogram)))
      : null,
    coveragePlot(all),
  );
}

/** @param {SweepPoint} point */
export function renderMonteCarloPoint({ at, estimators }) {
  const scores = Object.entries(estimators).map(([name, score]) => renderScore(name, score));
  const settings = Object.entries(at);
  if (settings.length === 0) return el("div", "", ...scores);
  const failed = Object.values(estimators).reduce((sum, score) => sum + score.failed, 0);
  const title = describeSettings(settings) + (failed > 0 ? ` (failed fits: ${formatNumber(failed)})` : "");
  return el("details", "point", el("summary", "", title), ...scores);
}

/**
 * One statistic along a key: a line if the key's values are numbers, and else bars.
 * @param {string} title
 * @param {string} key
 * @param {{label: string, value: Maybe, error?: Maybe}[]} steps
 */
function sweepPlot(title, key, steps) {
  if (!steps.some(({ value }) => isNumber(value))) return null;
  if (!steps.every(({ label }) => isNumber(Number(label)))) {
    const [labels, values] = [steps.map(({ label }) => label), steps.map(({ value }) => value)];
    return renderExhibit({ kind: "bars", title, labels, values });
  }
  const sorted = [...steps].sort((a, b) => Number(a.label) - Number(b.label));
  const values = sorted.map(({ value }) => value);
  const [lower, upper] = [-1.96, 1.96].map((z) =>
    sorted.map(({ value, error }) => (isNumber(value) && isNumber(error) ? value + z * error : null)),
  );
  const x = sorted.map(({ label }) => Number(label));
  const logX = x[0] > 0 && x[x.length - 1] >= LOG_AXIS_RATIO * x[0];
  const chart = new Chart(title, { xLabel: logX ? `${key} (log scale)` : key, logX });
  chart.show({
    x,
    values,
    lower,
    upper,
    truth: sorted.map(() => 0),
    yRange: paddedRange([0, ...values, ...lower, ...upper]),
    describe: (i) => [formatEstimate(values[i], sorted[i].error), `at ${sorted[i].label}`],
  });
  return chart.element;
}

/**
 * Each parameter's bias and RMSE along the key that has the most values, for each setting of the others.
 * @param {SweepPoint[]} points
 */
export function renderSweep(points) {
  const width = (/** @type {string} */ key) => new Set(points.map(({ at }) => at[key])).size;
  const key = Object.keys(points[0].at).reduce((best, next) => (width(next) > width(best) ? next : best));
  /** @type {Map<string, {label: string, score: Score}[]>} */
  const series = new Map();
  for (const { at, estimators } of points) {
    const others = describeSettings(Object.entries(at).filter(([other]) => other !== key));
    for (const [name, score] of Object.entries(estimators)) {
      const title = others ? `${name}, with ${others}` : name;
      series.set(title, [...(series.get(title) ?? []), { label: at[key], score }]);
    }
  }
  const blocks = [...series].map(([title, steps]) => {
    const names = new Set(steps.flatMap(({ score }) => Object.keys(score.parameters)));
    /** @type {(name: string, value: AccuracyNumber, error?: AccuracyNumber) => Parameters<typeof sweepPlot>[2]} */
    const along = (name, value, error) =>
      steps.map(({ label, score: { parameters } }) => ({
        label,
        value: parameters[name]?.[value],
        error: error && parameters[name]?.[error],
      }));
    const plots = [...names].flatMap((name) => [
      sweepPlot(`${name}: bias`, key, along(name, "bias", "bias_error")),
      sweepPlot(`${name}: power`, key, along(name, "power", "power_error")),
      sweepPlot(`${name}: RMSE`, key, along(name, "rmse")),
      sweepPlot(`${name}: mean width`, key, along(name, "mean_width")),
    ]);
    const failures = steps
      .filter(({ score }) => score.failed > 0)
      .map(({ label, score }) => `${score.failed} at ${label}`);
    return el(
      "div",
      "estimator",
      el("h3", "", title),
      failures.length > 0 ? notice("warning", `Failed replications are left out: ${failures.join(", ")}.`) : null,
      el("div", "charts", ...plots),
    );
  });
  return [
    legend([
      ["truth", "zero"],
      ["band", "the bias's 95% Monte Carlo interval"],
    ]),
    ...blocks,
  ];
}
