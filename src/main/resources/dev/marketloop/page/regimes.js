// An estimator's regimes: the stretches of ticks that it takes to have one truth.
import { el, table, titled } from "./dom.js";
import { formatEstimate, formatExact, formatNumber, isNumber, numberCell, precision, UNKNOWN } from "./format.js";
import { formatSet } from "./sets.js";

/** @type {Record<string, string>} */
const ENDINGS = { set: "a logged set", alarm: "the change alarm" };

/**
 * The tick at which each regime but the first begins. A window's own first tick moves on, so it is not that.
 * @param {Regime[]} regimes
 */
export function regimeStarts(regimes) {
  return regimes.slice(0, -1).map(({ ticks }) => ticks.to + 1);
}

/**
 * A point's regime, from 0. It is null for one made after a change and before its alarm, which mixes two.
 * @param {PathPoint} point
 * @param {number[]} starts
 */
export function regimeOf({ from, tick }, starts) {
  const regime = starts.findLastIndex((start) => start <= tick) + 1;
  return regime > 0 && from < starts[regime - 1] ? null : regime;
}

/** @param {Estimate | undefined} parameter */
function regimeCell(parameter) {
  if (!parameter) return UNKNOWN;
  const { estimate, se, set, truth } = parameter;
  const error = precision(estimate, se);
  return el(
    "span",
    "",
    set ? formatSet(parameter) : numberCell(estimate, formatEstimate(estimate, error)),
    isNumber(se) && se > 0 && ` (${formatEstimate(se, error)})`,
    isNumber(truth) && el("span", "hint", ` truth ${formatExact(truth)}`),
  );
}

/**
 * The regimes side by side, or nothing if there is only one.
 * @param {Regime[]} regimes
 * @param {number} most The latest ones to show.
 */
export function regimeTable(regimes, most = Infinity) {
  if (regimes.length < 2) return null;
  const skipped = Math.max(0, regimes.length - most);
  const shown = regimes.slice(skipped);
  const names = [...new Set(shown.flatMap(({ parameters }) => Object.keys(parameters)))];
  const errors = shown.some(({ parameters }) => Object.values(parameters).some((each) => isNumber(each.se)));
  const figure = titled(
    errors ? "Regimes: each one's estimates, with standard errors in parentheses" : "Regimes: each one's estimates",
    table(
      ["", ...shown.map((_, i) => `regime ${skipped + i + 1}`)],
      [
        ["ticks", ...shown.map(({ ticks }) => `${formatNumber(ticks.from)} to ${formatNumber(ticks.to)}`)],
        ["ended by", ...shown.map(({ ended_by: cause }) => (cause ? ENDINGS[cause] : "(the latest)"))],
        ["status", ...shown.map(({ status }) => status)],
        ...names.map((name) => [name, ...shown.map(({ parameters }) => regimeCell(parameters[name]))]),
      ],
    ),
    // The latest regime's own remarks stand at the head of its estimator.
    ...shown.slice(0, -1).map(({ message, warnings }, i) => {
      const remarks = [message && `${message}.`, ...warnings].filter(Boolean).join(" ");
      return remarks && el("p", "hint", `Regime ${skipped + i + 1}: ${remarks}`);
    }),
  );
  figure.classList.add("regimes");
  return figure;
}
