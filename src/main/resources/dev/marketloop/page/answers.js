// An answer's tables, each in the layout that its question declares.
import { el, table, titled } from "./dom.js";
import { heatMap } from "./exhibits.js";
import { formatEstimate, formatInterval, halfWidth, isNumber, numberCell, precision, UNKNOWN } from "./format.js";

/**
 * A table, or a closed fold that holds it if it is a detail.
 * @param {AnswerTable} source
 */
export function renderTable(source) {
  const parts = { rows: rowsLayout, transposed: transposedLayout, matrix: matrixLayout }[source.layout](source);
  const element = source.detail ? fold(source.title, ...parts) : titled(source.title, ...parts);
  element.classList.add("answer-table");
  return element;
}

/**
 * @param {string} title
 * @param {Child[]} children
 */
function fold(title, ...children) {
  return el("details", "part", el("summary", "", title), ...children);
}

/** @param {AnswerColumn} column */
function heading({ label, unit }) {
  return unit ? `${label} (${unit})` : label;
}

/**
 * @param {AnswerKey[]} keys
 * @param {number} row
 */
function rowName(keys, row) {
  return keys.map(({ values }) => values[row]).join(", ");
}

/**
 * The error that sets a cell's digits, if it has one.
 * @param {AnswerColumn} column
 * @param {number} row
 */
function cellPrecision({ values, lower, upper }, row) {
  const [value, low, high] = [values[row], lower?.[row], upper?.[row]];
  return precision(isNumber(value) ? value : (Number(low) + Number(high)) / 2, halfWidth(low, high));
}

/**
 * @param {AnswerColumn} column
 * @param {number} row
 * @returns {Child}
 */
function valueCell(column, row) {
  const value = column.values[row];
  if (column.interval === "range") return intervalCell(column, row) || UNKNOWN;
  if (typeof value === "string" || typeof value === "boolean") return String(value);
  return numberCell(value, formatEstimate(value, cellPrecision(column, row)));
}

/**
 * Nothing for a number that the estimates do not move.
 * @param {AnswerColumn} column
 * @param {number} row
 */
function intervalCell(column, row) {
  const [low, high] = [column.lower?.[row], column.upper?.[row]];
  if (!isNumber(low) && !isNumber(high)) return "";
  if (low === high) return low === column.values[row] ? "" : numberCell(low);
  return el("span", "range", formatInterval(low, high, cellPrecision(column, row)));
}

/**
 * The heading of a column's intervals, if they stand beside values.
 * @param {AnswerColumn} column
 */
function intervalHeading({ interval }) {
  return interval && interval !== "range" ? [interval] : [];
}

/** @param {AnswerTable} source */
function rowsLayout({ keys, columns }) {
  const heads = [...keys.map(({ label }) => label), ...columns.flatMap((c) => [heading(c), ...intervalHeading(c)])];
  const rows = columns[0].values.map((_, row) => [
    ...keys.map(({ values }) => String(values[row])),
    ...columns.flatMap((c) => [valueCell(c, row), ...intervalHeading(c).map(() => intervalCell(c, row))]),
  ]);
  return [table(heads, rows)];
}

/** @param {AnswerTable} source */
function transposedLayout({ keys, columns }) {
  const interval = (/** @type {number} */ row) =>
    columns
      .filter(({ lower, upper }) => isNumber(lower?.[row]) || isNumber(upper?.[row]))
      .flatMap(intervalHeading)
      .slice(0, 1);
  const heads = columns[0].values.flatMap((_, row) => [rowName(keys, row) || "value", ...interval(row)]);
  const rows = columns.map((c) => [
    el("span", "", heading(c), c.meaning && " ", c.meaning && el("span", "hint meaning", c.meaning)),
    ...c.values.flatMap((_, row) => [valueCell(c, row), ...interval(row).map(() => intervalCell(c, row))]),
  ]);
  return [table(["measure", ...heads], rows)];
}

/**
 * A heat map, with its intervals in a fold below it.
 * @param {AnswerTable} source
 */
function matrixLayout({ title, keys, columns: [column] }) {
  const [down, across] = [keys.slice(0, -1), keys[keys.length - 1]];
  const heads = [...new Set(across.values)];
  /** @type {Map<string, Map<string | number, number>>} */
  const places = new Map();
  across.values.forEach((head, row) => {
    const name = rowName(down, row);
    places.set(name, (places.get(name) ?? new Map()).set(head, row));
  });
  const grid = (/** @type {(column: AnswerColumn, row: number) => Child} */ cell) =>
    [...places].map(([name, own]) => [
      name,
      ...heads.map((head) => (own.has(head) ? cell(column, Number(own.get(head))) : UNKNOWN)),
    ]);

  const labels = down.map(({ label }) => label).join(", ");
  // Browsers drop an empty first cell from a copy, which would shift the headings.
  const names = [labels, ...heads.map(String)];
  return [
    el("p", "hint", `Rows: ${labels}. Columns: ${across.label}. Cells: ${heading(column)}.`),
    heatMap(names, grid(valueCell)),
    ...intervalHeading(column).map((kind) => fold(`${title}: ${kind}`, table(names, grid(intervalCell)))),
  ];
}
