// An estimator's result in the report: a table, and a plot of its intervals.
import { paddedRange } from "./chart.js";
import { el, facts, legend, notice, place, table, titled } from "./dom.js";
import {
  formatEstimate,
  formatExact,
  formatFixed,
  formatInterval,
  formatNumber,
  formatP,
  formatZ,
  isNumber,
  numberCell,
  precision,
  UNKNOWN,
} from "./format.js";
import { statusBadge } from "./paths.js";
import { regimeTable } from "./regimes.js";
import { confidenceEnds, formatConfidence, formatSet, setEnds, setError, SetPlot } from "./sets.js";

/**
 * @param {string} name
 * @param {EstimateResult} result
 * @param {Region | null | undefined} region
 * @param {ZTests} tests
 */
export function renderEstimate(name, result, region, tests) {
  const plot = new SetPlot();
  plot.show(region, result.parameters ?? {});
  const { status, message, approximate, ticks, warnings } = result;
  const regimes = result.regimes?.length ?? 1;
  const parameters = Object.entries(result.parameters ?? {});
  const statistics = Object.entries(result.statistics ?? {}).flatMap(([key, value]) => flatStatistic(key, value));
  return el(
    "div",
    "estimator",
    el(
      "div",
      "heading",
      el("h3", "", name),
      statusBadge(status),
      approximate && el("span", "badge", "approximate"),
      regimes > 1 && el("span", "badge", `regime ${regimes}, the latest`),
      ticks && el("span", "hint", `ticks ${formatNumber(ticks.from)} to ${formatNumber(ticks.to)}`),
    ),
    message && notice("error", message),
    ...(warnings ?? []).map((warning) => notice("warning", warning)),
    parameters.length > 0 && parameterTable(parameters, tests),
    facts([
      ["observations", isNumber(result.observations) && numberCell(result.observations)],
      [
        "objective",
        isNumber(result.objective) &&
          numberCell(result.objective, Math.abs(result.objective) < 1 ? undefined : formatFixed(result.objective, 3)),
      ],
      ...statistics.map(([key, value]) => /** @type {[string, Child]} */ ([key, statisticCell(value)])),
    ]),
    parameters.length > 0 && intervalPlot(parameters),
    region && plot.element,
    regimeTable(result.regimes ?? []),
  );
}

/** @param {Json} value */
function statisticCell(value) {
  if (isNumber(value)) return numberCell(value);
  if (Array.isArray(value) && value.some(isNumber) && value.every((item) => item === null || isNumber(item))) {
    return `[${value.map((item) => formatNumber(isNumber(item) ? item : null)).join(", ")}]`;
  }
  return String(value ?? UNKNOWN);
}

/** @param {Json} value */
function isScalar(value) {
  return value === null || typeof value !== "object";
}

/** @param {Json} value */
function isRecord(value) {
  return !isScalar(value) && !Array.isArray(value);
}

/**
 * A statistic's parts under dotted names. A list of records, such as the optima, shows only their single values.
 * @param {string} key
 * @param {Json} value
 * @returns {[string, Json][]}
 */
function flatStatistic(key, value) {
  if (isRecord(value)) return Object.entries(value).flatMap(([part, each]) => flatStatistic(`${key}.${part}`, each));
  if (!Array.isArray(value) || !value.some(isRecord)) return [[key, value]];
  return value.flatMap((item, i) =>
    Object.entries(item).flatMap(([part, each]) =>
      isScalar(each) ? flatStatistic(`${key}.${i + 1}.${part}`, each) : [],
    ),
  );
}

/**
 * @param {[string, Estimate][]} parameters
 * @param {ZTests} tests
 */
function parameterTable(parameters, tests) {
  const hasSequence = parameters.some(([, { sequence }]) => sequence);
  const hasTruth = parameters.some(([, { truth }]) => isNumber(truth));
  const sets = parameters.some(([, { set }]) => set);
  const columns = [
    "parameter",
    "estimate",
    ...(sets ? ["set", "95% confidence set"] : ["std. error", "z", "p", "95% interval"]),
  ];
  if (hasSequence) columns.push("95% sequence");
  if (hasTruth) columns.push("truth");
  const rows = parameters.map(([name, parameter]) => {
    const { estimate, se, lower, upper, sequence, set, truth } = parameter;
    const { z, p, held } = tests[name];
    const error = precision(estimate, se);
    return [
      name,
      numberCell(estimate, held ? formatExact(estimate) : formatEstimate(estimate, error ?? setError(parameter))),
      ...(set
        ? [formatSet(parameter), formatConfidence(parameter)]
        : held
          ? ["held", "", "", ""]
          : [numberCell(se, formatEstimate(se, error)), formatZ(z), formatP(p), formatInterval(lower, upper, error)]),
      ...(hasSequence ? [held ? "" : formatInterval(sequence?.[0], sequence?.[1], error)] : []),
      ...(hasTruth ? [formatExact(truth)] : []),
    ];
  });
  return table(columns, rows);
}

/**
 * Parameters have different units, so each has a scale of its own.
 * @param {[string, Estimate][]} parameters
 */
function intervalPlot(parameters) {
  /** @type {[string, string][]} */
  const keys = [["dot", "estimate"]];
  const sets = parameters.some(([, { set }]) => set);
  if (!sets) keys.push(["whisker", "95% interval"]);
  else keys.push(["band", "estimated set"]);
  if (parameters.some(([, parameter]) => parameter.confidence_set)) keys.push(["whisker", "95% confidence set"]);
  if (parameters.some(([, { sequence }]) => sequence)) keys.push(["outer-band", "95% confidence sequence"]);
  const panels = parameters.map(([name, estimate]) => intervalPanel(name, estimate));
  const plot = titled("Intervals, each on its own scale", legend(keys), el("div", "intervals", ...panels));
  plot.classList.add("interval-plot");
  return plot;
}

/**
 * @param {string} name
 * @param {Estimate} parameter
 */
function intervalPanel(name, parameter) {
  const { estimate, se, lower, upper, sequence, set, truth } = parameter;
  const reference = truth ?? 0;
  const [low, high] = paddedRange([estimate, lower, upper, reference, ...(sequence ?? []), ...(set ?? [])]);
  // An unbounded side runs to the edge.
  const share = (/** @type {number} */ value) => Math.min(1, Math.max(0, (value - low) / (high - low)));
  const span = (/** @type {string} */ kind, /** @type {Maybe} */ from, /** @type {Maybe} */ to) =>
    typeof from === "number" && typeof to === "number" && place(el("i", kind), share(from), share(to));
  const label = (/** @type {string} */ kind, /** @type {number} */ value, /** @type {string} */ text) => {
    const element = place(el("span", kind, text), share(value));
    // Sliding by its own share keeps a label over its mark and inside the panel.
    element.style.transform = `translateX(${-100 * share(value)}%)`;
    return element;
  };
  const scale = el(
    "div",
    "scale",
    span("outer-band", sequence?.[0], sequence?.[1]),
    span("band", setEnds(parameter)?.[0], setEnds(parameter)?.[1]),
    span("whisker", ...(confidenceEnds(parameter) ?? [lower, upper])),
    place(el("i", "reference"), share(reference)),
    label("below", reference, isNumber(truth) ? `truth ${formatExact(truth)}` : "0"),
    isNumber(estimate) && place(el("i", "dot"), share(estimate)),
    isNumber(estimate) &&
      label("above", estimate, formatEstimate(estimate, precision(estimate, se) ?? setError(parameter))),
  );
  const open = (confidenceEnds(parameter) ?? setEnds(parameter))?.some((end) => !isNumber(end));
  return el("div", "interval", el("div", "name", name, open && el("span", "hint", " (unbounded)")), scale);
}
