// Readies a report for paper: opens what is folded, and cuts wide tables into blocks of columns.
import { el } from "./dom.js";

/** About how many characters of a table fit across a sheet. */
const LINE = 100;
const CELL_PADDING = 3;
/** Headings wrap, so only their longest word needs room. */
const longestWord = (/** @type {string} */ text) => Math.max(...text.split(" ").map((word) => word.length));

/**
 * The positions of the columns in each block. Every block repeats the first column.
 * @param {HTMLTableElement} table
 */
function columnBlocks(table) {
  /** @type {number[]} */
  const widths = [];
  for (const row of table.rows) {
    [...row.cells].forEach(({ tagName, textContent }, k) => {
      const text = textContent ?? "";
      widths[k] = Math.max(widths[k] ?? 0, CELL_PADDING + (tagName === "TH" ? longestWord(text) : text.length));
    });
  }
  const blocks = [[0]];
  let used = widths[0];
  for (let k = 1; k < widths.length; k++) {
    if (used + widths[k] > LINE && k > 1) {
      blocks.push([0]);
      used = widths[0];
    }
    blocks[blocks.length - 1].push(k);
    used += widths[k];
  }
  return blocks;
}

/**
 * @param {HTMLTableElement} table
 * @param {number[]} columns
 */
function copyColumns(table, columns) {
  const copy = /** @type {HTMLTableElement} */ (table.cloneNode(true));
  for (const row of copy.rows) row.replaceChildren(...columns.map((k) => row.cells[k]));
  return copy;
}

function prepare() {
  const folded = [...document.querySelectorAll("details")].filter((details) => !details.open);
  for (const details of folded) details.open = true;
  const cut = [...document.querySelectorAll("table")].flatMap((table) => {
    const blocks = columnBlocks(table);
    if (blocks.length === 1) return [];
    const copies = el("div", "blocks", ...blocks.map((columns) => copyColumns(table, columns)));
    table.replaceWith(copies);
    return [{ table, copies }];
  });
  const restore = () => {
    for (const details of folded) details.open = false;
    for (const { table, copies } of cut) copies.replaceWith(table);
  };
  addEventListener("afterprint", restore, { once: true });
}

export function preparePrinting() {
  addEventListener("beforeprint", prepare);
}
