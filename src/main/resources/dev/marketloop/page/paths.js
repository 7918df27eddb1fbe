// A run's paths over its ticks: the outcomes, and each estimator's convergence.
import { Chart, paddedRange } from "./chart.js";
import { el, facts, legend, notice, replaceKeepingScroll, setText } from "./dom.js";
import {
  formatEstimate,
  formatExact,
  formatInterval,
  formatNumber,
  formatP,
  formatZ,
  halfWidth,
  isNumber,
  precision,
  UNKNOWN,
} from "./format.js";
import { regimeOf, regimeStarts, regimeTable } from "./regimes.js";
import { confidenceEnds, formatConfidence, formatSet, setEnds, SetPlot } from "./sets.js";

const OPENING_TICKS = 3;
const LONG_RUN_TICKS = 50;
const LIVE_REGIMES = 5;

/**
 * @param {State} state
 * @returns {Mark[]}
 */
function interventionMarks(state) {
  return state.interventions.map(({ tick, kind, text }) => ({
    tick,
    kind: "intervention",
    label: kind,
    meaning: `Tick ${formatNumber(tick)}: ${text}`,
  }));
}

/**
 * @param {Estimator} estimator
 * @param {string} parameter
 * @returns {Mark[]}
 */
function regimeMarks({ regimes, changes }, parameter) {
  /** @type {Mark[]} */
  const starts = regimeStarts(regimes).map((tick, i) => ({
    tick,
    kind: "regime",
    label: `regime ${i + 2}`,
    meaning: `Regime ${i + 2} begins at tick ${formatNumber(tick)}`,
  }));
  /** @type {Mark[]} */
  const alarms = changes
    .filter((change) => change.parameter === parameter)
    .map((change) => ({ tick: change.tick, kind: "alarm", label: "alarm", meaning: describeChange(change) }));
  return [...starts, ...alarms];
}

/**
 * Every chart has the same ticks, so that an estimator that trails is seen to.
 * @param {State} state
 * @returns {[number, number]}
 */
function tickRange(state) {
  return [0, Math.max(state.tick, state.outcome_path.at(-1)?.tick ?? 0)];
}

/** @param {string} status */
export function statusBadge(status) {
  const tone = status === "converged" ? "good" : status === "waiting" ? "" : "bad";
  return el("span", `badge ${tone}`, status);
}

/** @param {Change} change */
function describeChange({ tick, parameter, since }) {
  return `${parameter} at tick ${formatNumber(tick)}, dated back to ${formatNumber(since)}`;
}

/** @param {Change[]} changes */
function describeChanges(changes) {
  const shown = changes.slice(-5).map(describeChange);
  const more = changes.length > shown.length ? `, and ${changes.length - shown.length} earlier` : "";
  return `Change alarm: recent ticks disagreed with earlier ones${shown.length ? ` (${shown.join("; ")}${more})` : ""}.`;
}

/**
 * A range in which the settled path can be read. Each regime's early intervals, which are huge, run off the chart.
 * @param {Estimate[][]} regimes Each one's path.
 * @param {Maybe[]} truth
 */
function settledRange(regimes, truth) {
  const after = (/** @type {number} */ share) => regimes.flatMap((path) => path.slice(Math.floor(share * path.length)));
  const last = regimes.flat().at(-1);
  if (last?.set) {
    const ends = after(1 / 4).flatMap(({ estimate, set, lower, upper }) => [estimate, ...(set ?? []), lower, upper]);
    return paddedRange([...ends, ...truth]);
  }
  const settled = after(1 / 10);
  const halfWidths = settled.map(({ lower, upper, sequence }) => {
    const [low, high] = sequence ?? [lower, upper];
    return halfWidth(low, high) ?? 0;
  });
  const limit = 1.5 * [...halfWidths].sort((a, b) => a - b)[halfWidths.length >> 1];
  const values = settled.flatMap(({ estimate }, i) => {
    const reach = Math.min(halfWidths[i], limit);
    // A regime may be too short to settle at all.
    return limit > 0 && halfWidths[i] > 5 * limit ? [] : [Number(estimate) - reach, Number(estimate) + reach];
  });
  return paddedRange([...values, ...truth, last?.estimate, last?.lower, last?.upper]);
}

/** @param {Estimator} estimator */
function givesSets({ path }) {
  return path.some(({ parameters }) => Object.values(parameters ?? {})[0]?.set);
}

export class OutcomeCharts {
  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.grid = el("div", "charts");
    /** @type {Chart[]} */
    this.charts = [];
    const keys = legend([
      ["line", "mean over markets, by tick"],
      ["intervention", "intervention"],
    ]);
    this.cropped = el("span");
    keys.append(this.cropped);
    parent.append(keys, this.grid);
  }

  /** @param {State} state */
  show(state) {
    const x = state.outcome_path.map((point) => point.tick);
    // Markets open far from where they settle, which would flatten everything after.
    const opening = state.tick >= LONG_RUN_TICKS ? OPENING_TICKS : 0;
    setText(this.cropped, opening ? `The first ${opening} ticks may run off a chart.` : "");
    state.outcomes.forEach(({ name, meaning }, i) => {
      if (!this.charts[i]) {
        this.charts[i] = new Chart(name, { sync: "tick", height: 100 });
        this.charts[i].element.title = meaning;
        this.grid.append(this.charts[i].element);
      }
      const values = state.outcome_path.map((point) => point.values[i]);
      // Some outcomes never exist for a spec, such as the price in a game without prices.
      this.charts[i].element.hidden = values.length > 0 && !values.some(isNumber);
      this.charts[i].show({
        x,
        values,
        xRange: tickRange(state),
        yRange: paddedRange(values.filter((_, at) => x[at] > opening)),
        marks: interventionMarks(state),
        describe: (at) => [formatNumber(values[at]), `at tick ${formatNumber(x[at])}`],
      });
    });
    if (state.outcomes.length > 0 && !this.grid.nextElementSibling) {
      const meanings = facts(state.outcomes.map(({ name, meaning }) => [name, meaning]));
      this.grid.after(el("details", "meanings", el("summary", "", "What the outcomes mean"), meanings));
    }
  }
}

export class EstimatorCharts {
  /**
   * @param {HTMLElement} parent
   * @param {boolean} plots Whether to plot each set and list the regimes, which a report does beside its estimates.
   */
  constructor(parent, plots) {
    this.parent = parent;
    this.plots = plots;
    /** @type {Map<string, EstimatorPanel>} */
    this.panels = new Map();
    this.pointKeys = el(
      "div",
      "",
      legend([
        ["line", "estimate, by tick"],
        ["band", "95% interval"],
        ["outer-band", "95% confidence sequence"],
        ["truth", "truth"],
        ["intervention", "intervention"],
        ["regime", "a regime's start"],
        ["alarm", "change alarm"],
      ]),
      el(
        "p",
        "hint",
        "The interval holds at one tick chosen in advance. The wider sequence holds at all ticks at once, " +
          "so it is the one that is safe to watch. Both assume that the truth stands still, so they begin anew with each regime. " +
          "Estimates made between a change and its alarm mix two regimes, and are not drawn. " +
          "Early values may run off a chart. A path may be approximate until the run's last fit, and jump there.",
      ),
    );
    parent.append(this.pointKeys);
  }

  /** @param {State} state */
  show(state) {
    this.pointKeys.hidden = state.estimators.every(givesSets);
    for (const estimator of state.estimators) {
      const panel = this.panels.get(estimator.name) ?? new EstimatorPanel(this.parent, this.plots);
      this.panels.set(estimator.name, panel);
      panel.show(estimator, state);
    }
  }
}

class EstimatorPanel {
  /**
   * @param {HTMLElement} parent
   * @param {boolean} plots
   */
  constructor(parent, plots) {
    this.heading = el("div", "heading");
    this.message = notice("warning", "");
    this.alarm = notice("error", "");
    this.grid = el("div", "charts");
    /** @type {Map<string, Chart>} */
    this.charts = new Map();
    this.setKeys = el(
      "div",
      "",
      legend([
        ["band", "estimated set, by tick"],
        ["line", "a best-fitting point"],
        ["truth", "truth"],
        ["regime", "a regime's start"],
      ]),
      el(
        "p",
        "hint",
        "A set stands still between refits, and need not hold the truth. The latest 95% confidence set, if there is one yet, is a bar after the last tick. Early values may run off a chart.",
      ),
    );
    this.plot = plots ? new SetPlot() : null;
    this.regimes = plots ? el("div") : null;
    const { heading, message, alarm, setKeys, grid, plot, regimes } = this;
    parent.append(el("div", "estimator", heading, message, alarm, setKeys, grid, plot?.element, regimes));
  }

  /**
   * @param {Estimator} estimator
   * @param {State} state
   */
  show(estimator, state) {
    const { name, status, message, warnings, tick, lag, approximate, alarm, changes, regimes, path, search } =
      estimator;
    const since = regimeStarts(regimes).at(-1);
    const behind = lag ? `, ${formatNumber(lag)} behind` : "";
    this.heading.replaceChildren(
      el("h3", "", name),
      statusBadge(status),
      approximate ? el("span", "badge", "approximate") : "",
      since ? el("span", "badge", `regime ${regimes.length}, from tick ${formatNumber(since)}`) : "",
      tick ? el("span", "hint", `at tick ${formatNumber(tick)}${behind}`) : "",
      search ? el("span", "badge search", `${search.label}, ${Math.floor(100 * search.share)}%`) : "",
    );
    this.setKeys.hidden = !givesSets(estimator);
    this.plot?.show(estimator.region, path.at(-1)?.parameters ?? {});
    if (this.regimes) replaceKeepingScroll(this.regimes, regimeTable(regimes, LIVE_REGIMES));
    setText(this.message, [message && `${message}.`, ...warnings].filter(Boolean).join(" "));
    setText(this.alarm, alarm || changes.length > 0 ? describeChanges(changes) : "");
    this.alarm.className = `notice ${alarm ? "error" : "warning"}`;

    const names = new Set([...this.charts.keys(), ...path.flatMap((point) => Object.keys(point.parameters ?? {}))]);
    for (const parameter of names) this.showParameter(parameter, estimator, state);
  }

  /**
   * @param {string} parameter
   * @param {Estimator} estimator
   * @param {State} state
   */
  showParameter(parameter, estimator, state) {
    const { path, tests } = estimator;
    let chart = this.charts.get(parameter);
    if (!chart) {
      chart = new Chart(parameter, { sync: "tick" });
      chart.element.classList.add("convergence");
      this.charts.set(parameter, chart);
      this.grid.append(chart.element);
    }
    const starts = regimeStarts(estimator.regimes);
    const regimes = path.map((point) => regimeOf(point, starts));
    const points = path.map((point, i) => (regimes[i] === null ? undefined : point.parameters?.[parameter]));
    const truth = path.map((point) => point.parameters?.[parameter]?.truth);
    /** @type {Estimate[][]} */
    const byRegime = [[], ...starts.map(() => [])];
    points.forEach((point, i) => point && isNumber(point.estimate) && byRegime[regimes[i] ?? 0].push(point));
    chart.show({
      x: path.map((point) => point.tick),
      values: points.map((point) => point?.estimate),
      lower: points.map((point) => setEnds(point)?.[0] ?? point?.lower),
      upper: points.map((point) => setEnds(point)?.[1] ?? point?.upper),
      whisker: confidenceEnds(points.at(-1)),
      outerLower: points.map((point) => point?.sequence?.[0]),
      outerUpper: points.map((point) => point?.sequence?.[1]),
      truth,
      xRange: tickRange(state),
      yRange: settledRange(byRegime, truth),
      breaks: starts,
      marks: [...interventionMarks(state), ...regimeMarks(estimator, parameter)],
      describe: (at) => {
        const when = `at tick ${formatNumber(path[at].tick)}`;
        const point = points[at];
        if (!point) return [UNKNOWN, `${when}: ${regimes[at] === null ? "it mixed two regimes" : "no estimate"}`];
        const { estimate, se, lower, upper, truth, sequence } = point;
        const head = isNumber(truth) ? `${when}, truth\u00a0${formatExact(truth)}` : when;
        if (point.set) return [formatSet(point), `\n${head}\n95% set ${formatConfidence(point)}`];
        const test = tests?.[parameter];
        if (test?.held) return [formatExact(estimate), `${head}\nheld`];
        const error = precision(estimate, se);
        const lines = [
          head,
          `interval ${formatInterval(lower, upper, error)}`,
          sequence && `sequence ${formatInterval(...sequence, error)}`,
          at === path.length - 1 && isNumber(test?.z) && `z ${formatZ(test.z)}, p ${formatP(test.p)}`,
        ].filter(Boolean);
        return [formatEstimate(estimate, error), lines.join("\n")];
      },
    });
  }
}
