// Numbers as text, the same in every locale, so that 1,234 means what it means in the printed result.
/* exported isNumber, formatNumber, formatExact, formatEstimate, formatInterval, numberCell, rangeCell, describeIntervention */
"use strict";

const UNKNOWN = "–";

/** @type {Map<number, Intl.NumberFormat>} */
const fixedFormats = new Map();

/**
 * @param {unknown} value
 * @returns {value is number}
 */
function isNumber(value) {
  return Number.isFinite(value);
}

/** @param {number} value */
function exponentOf(value) {
  return Math.floor(Math.log10(Math.abs(value)));
}

/**
 * @param {number} value
 * @param {number} decimals
 */
function formatFixed(value, decimals) {
  let format = fixedFormats.get(decimals);
  if (!format) {
    format = new Intl.NumberFormat("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
    fixedFormats.set(decimals, format);
  }
  return format.format(value);
}

/**
 * Four significant digits, and every digit before the point.
 * @param {Maybe} value
 */
function formatNumber(value) {
  if (!isNumber(value)) return UNKNOWN;
  if (value === 0) return "0";
  const exponent = exponentOf(value);
  if (exponent < -4 || exponent > 11) return value.toExponential(3);
  return formatFixed(value, Number.isInteger(value) ? 0 : Math.max(0, 3 - exponent));
}

/**
 * A number that somebody typed, such as a true value, without rounding.
 * @param {Maybe} value
 */
function formatExact(value) {
  return isNumber(value) ? String(value) : UNKNOWN;
}

/**
 * @param {Maybe} lower
 * @param {Maybe} upper
 */
function halfWidth(lower, upper) {
  return isNumber(lower) && isNumber(upper) ? (upper - lower) / 2 : null;
}

/**
 * A number to the second digit of its error, as in the printed result.
 * @param {Maybe} value
 * @param {Maybe} error A standard error, or else an interval's half-width.
 */
function formatEstimate(value, error) {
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
function formatInterval(lower, upper, error = halfWidth(lower, upper)) {
  if (!isNumber(lower) && !isNumber(upper)) return UNKNOWN;
  return `[${formatEstimate(lower, error)}, ${formatEstimate(upper, error)}]`;
}

/**
 * A rounded number that shows all its digits under the pointer.
 * @param {Maybe} value
 */
function numberCell(value, text = formatNumber(value)) {
  const cell = el("span", "number", text);
  if (isNumber(value)) cell.title = String(value);
  return cell;
}

/**
 * A range, to two digits of its width but no more than three of its ends.
 * @param {Maybe[]} ends
 */
function rangeCell([low, high]) {
  if (!isNumber(low) || !isNumber(high)) return formatInterval(low, high);
  const error = Math.max(high - low, Math.abs(low) / 10, Math.abs(high) / 10);
  if (error === 0) return "0";
  const [from, to] = [low, high].map((end) => numberCell(end, formatEstimate(end, error)));
  return el("span", "", "[", from, ", ", to, "]");
}

/** @param {Intervention} intervention */
function describeIntervention({ kind, value }) {
  return `${kind} ${value}`;
}
