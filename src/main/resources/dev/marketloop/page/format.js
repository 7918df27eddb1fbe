// Numbers as text, the same in every locale, so that 1,234 means what it means in the printed result.
import { el } from "./dom.js";

export const UNKNOWN = "–";

/** @type {Map<number, Intl.NumberFormat>} */
const fixedFormats = new Map();

/**
 * @param {unknown} value
 * @returns {value is number}
 */
export function isNumber(value) {
  return Number.isFinite(value);
}

/** @param {number} value */
export function exponentOf(value) {
  return Math.floor(Math.log10(Math.abs(value)));
}

/**
 * @param {number} value
 * @param {number} decimals
 */
export function formatFixed(value, decimals) {
  let format = fixedFormats.get(decimals);
  if (!format) {
    format = new Intl.NumberFormat("en-US", {
      minimumFractionDigits: decimals,
      maximumFractionDigits: decimals,
      signDisplay: "negative",
    });
    fixedFormats.set(decimals, format);
  }
  return format.format(value);
}

/**
 * Four significant digits, and every digit before the point.
 * @param {Maybe} value
 */
export function formatNumber(value) {
  if (!isNumber(value)) return UNKNOWN;
  if (value === 0) return "0";
  const exponent = exponentOf(value);
  if (exponent < -4 || exponent > 11) return value.toExponential(3);
  return formatFixed(value, Number.isInteger(value) ? 0 : Math.max(0, 3 - exponent));
}

/**
 * A number that somebody typed, such as a true value, as typed. One that was worked out is cut to seven digits.
 * @param {Maybe} value
 */
export function formatExact(value) {
  if (!isNumber(value)) return UNKNOWN;
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(7)));
}

/**
 * @param {Maybe} lower
 * @param {Maybe} upper
 */
export function halfWidth(lower, upper) {
  return isNumber(lower) && isNumber(upper) ? (upper - lower) / 2 : null;
}

/**
 * The error to pass to `formatEstimate` for two digits of the error, and four of the larger of the value and its error.
 * @param {Maybe} value
 * @param {Maybe} error
 */
export function precision(value, error) {
  return isNumber(value) && isNumber(error) ? Math.min(error, Math.max(Math.abs(value), error) / 100) : error;
}

/** @param {Maybe} z */
export function formatZ(z) {
  return isNumber(z) ? formatFixed(z, 2) : UNKNOWN;
}

/** @param {Maybe} p */
export function formatP(p) {
  return !isNumber(p) ? UNKNOWN : p < 1e-4 ? "<0.0001" : formatFixed(p, 4);
}

/**
 * A number to the second digit of its error, as in the printed result.
 * @param {Maybe} value
 * @param {Maybe} error A standard error, or else an interval's half-width.
 */
export function formatEstimate(value, error) {
  if (!isNumber(value) || !isNumber(error) || error <= 0) return formatNumber(value);
  if (value === 0) return "0";
  // However wide the interval, two digits remain, so that a small number never reads as zero.
  const last = Math.min(exponentOf(error), exponentOf(value)) - 1;
  if (last < -8 || Math.abs(value) >= 1e12) return value.toExponential(Math.min(15, exponentOf(value) - last));
  return formatFixed(value, Math.max(0, -last));
}

/**
 * @param {Maybe} lower
 * @param {Maybe} upper
 * @param {Maybe} [error]
 */
export function formatInterval(lower, upper, error = halfWidth(lower, upper)) {
  if (!isNumber(lower) && !isNumber(upper)) return UNKNOWN;
  return `[${formatEstimate(lower, error)}, ${formatEstimate(upper, error)}]`;
}

/**
 * A rounded number that shows all its digits under the pointer.
 * @param {Maybe} value
 */
export function numberCell(value, text = formatNumber(value)) {
  const cell = el("span", "number", text);
  if (isNumber(value)) cell.title = String(value);
  return cell;
}
