// Each experiment's effect so far, drawn as the run goes.
import { Chart, paddedRange } from "./chart.js";
import { el, legend } from "./dom.js";
import { formatEstimate, formatInterval, formatNumber, halfWidth } from "./format.js";

export class ExperimentCharts {
  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.parent = parent;
    this.grid = el("div", "charts");
    /** @type {Chart[]} */
    this.charts = [];
    this.waiting = el("p", "hint", "An experiment begins once an intervention singles out some markets.");
    const keys = legend([
      ["line", "mean effect so far"],
      ["band", "95% interval"],
      ["outer-band", "95% confidence sequence, which is safe to watch"],
      ["truth", "no effect"],
    ]);
    parent.append(keys, this.waiting, this.grid);
  }

  /** @param {State} state */
  show({ experiments }) {
    this.parent.hidden = experiments.length === 0;
    this.waiting.hidden = experiments.every(({ path }) => path.length > 0);
    experiments.forEach(({ name, outcome, path }, i) => {
      if (!this.charts[i]) {
        this.charts[i] = new Chart(`${name}: effect on ${outcome}`, { xLabel: "tick", height: 140 });
        this.grid.append(this.charts[i].element);
      }
      const values = path.map(({ estimate }) => estimate);
      this.charts[i].show({
        x: path.map(({ tick }) => tick),
        values,
        lower: path.map(({ interval }) => interval[0]),
        upper: path.map(({ interval }) => interval[1]),
        outerLower: path.map(({ sequence }) => sequence[0]),
        outerUpper: path.map(({ sequence }) => sequence[1]),
        truth: path.map(() => 0),
        // The first bands are far wider than the rest.
        yRange: paddedRange([0, ...values, ...path.slice(path.length >> 2).flatMap(({ sequence }) => sequence)]),
        describe: (at) => [
          formatEstimate(values[at], halfWidth(...path[at].interval)),
          `at tick ${formatNumber(path[at].tick)}\nsequence ${formatInterval(...path[at].sequence)}`,
        ],
      });
    });
  }
}
