// Any answer as tables, by its shape alone. Its intervals have the same shape, with a pair for each number.
/* exported answerTables, rangeTables, answerCell, isRecord, splitMapped */
"use strict";

const MOST_OPEN_ROWS = 25;
const MOST_COLUMNS = 6;

/** A pair of numbers that takes one cell. */
class AnswerRange {
  /** @param {Maybe[]} ends */
  constructor(ends) {
    this.ends = ends;
  }
}

/**
 * @param {Json} value
 * @returns {Json}
 */
function withRanges(value) {
  if (isScalar(value)) return value;
  if (!Array.isArray(value))
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, withRanges(each)]));
  const pair = value.length === 2 && value.every((end) => end === null || isNumber(end));
  return pair ? new AnswerRange(value) : value.map(withRanges);
}

/**
 * An answer made of ranges. A part that is itself several tables deep is folded away under its name.
 * @param {Json} answer
 */
function rangeTables(answer) {
  /** @type {(value: Json) => number} */
  const depth = (value) => (isScalar(value) ? 0 : 1 + Math.max(0, ...Object.values(value).map(depth)));
  /** @type {(value: Json) => HTMLElement[]} */
  const parts = (value) => {
    if (!isRecord(value)) return answerTables("", value, null);
    const entries = Object.entries(value);
    const tables = answerTables("", Object.fromEntries(entries.filter(([, each]) => isScalar(each))), null);
    for (const [key, each] of entries.filter(([, one]) => !isScalar(one))) {
      tables.push(
        ...(depth(each) <= 2
          ? answerTables(key, each, null)
          : [el("details", "part", el("summary", "", key), ...parts(each))]),
      );
    }
    return tables;
  };
  return parts(withRanges(answer));
}

/** @param {Json} value */
function isScalar(value) {
  return value === null || typeof value !== "object" || value instanceof AnswerRange;
}

/** @param {Json} value */
function isRecord(value) {
  return !isScalar(value) && !Array.isArray(value);
}

/** @param {Json} value */
function isSeries(value) {
  return Array.isArray(value) && value.every(isScalar);
}

/**
 * @param {Json} value
 * @param {Json} interval
 * @returns {Child}
 */
function answerCell(value, interval) {
  if (value instanceof AnswerRange) return rangeCell(value.ends);
  if (value !== null && value !== undefined && !isNumber(value))
    return isScalar(value) ? String(value) : JSON.stringify(value);
  if (!Array.isArray(interval) || !interval.some(isNumber) || interval.every((end) => end === value))
    return numberCell(value);
  const [lower, upper] = interval;
  const estimate = numberCell(value, formatEstimate(value, halfWidth(lower, upper)));
  return el("span", "", estimate, " ", el("span", "range", formatInterval(lower, upper)));
}

/**
 * A table with a row and a column for each key.
 * @param {string} title
 * @param {string} corner
 * @param {(string | number)[]} rows Numbers are positions in a list.
 * @param {(string | number)[]} columns
 * @param {(row: any, column: any) => Child} cell
 */
function crossTable(title, corner, rows, columns, cell) {
  const label = (/** @type {string | number} */ key) => (typeof key === "number" ? String(key + 1) : key);
  const grid = table(
    [corner, ...columns.map(label)],
    rows.map((row) => [label(row), ...columns.map((column) => cell(row, column))]),
  );
  grid.classList.add("answer-table");
  if (rows.length <= MOST_OPEN_ROWS || typeof rows[0] !== "number") return titled(title, grid);
  return el(
    "details",
    "long",
    el("summary", "", `${title || columns.join(", ")}: ${formatNumber(rows.length)} rows`),
    grid,
  );
}

/**
 * JavaScript lists a key such as "100" before "011", and "3" before "1.5".
 * @param {string[]} names
 */
function inOrder(names) {
  return names.every((name) => /^-?\d+(\.\d+)?$/.test(name)) ? names.sort((a, b) => Number(a) - Number(b)) : names;
}

/**
 * Splits an answer into the fields that a heat map shows, as its numbers or its labels, and the rest.
 * @param {Json} answer
 * @param {Exhibit[]} exhibits
 * @returns {Json[]}
 */
function splitMapped(answer, exhibits) {
  if (!isRecord(answer)) return [{}, answer];
  /** @type {(value: Json) => Json[]} */
  const leaves = (value) => (isScalar(value) ? [value] : Object.values(value).flatMap(leaves));
  const content = (/** @type {Json} */ value) => JSON.stringify(leaves(value).sort());
  const maps = exhibits.flatMap((each) => (each.kind === "matrix" ? [content(each.values), content(each.rows)] : []));
  return [true, false].map((mapped) =>
    Object.fromEntries(Object.entries(answer).filter(([, field]) => maps.includes(content(field)) === mapped)),
  );
}

/** @param {number} length */
function positions(length) {
  return Array.from({ length }, (_, i) => i);
}

/**
 * Lists of one length share a table.
 * @param {string} title
 * @param {[string, Json[], Json][]} lists Each with its name and intervals.
 */
function seriesTables(title, lists) {
  return [...new Set(lists.map(([, values]) => values.length))].map((length) => {
    const byName = new Map(lists.filter(([, values]) => values.length === length).map((list) => [list[0], list]));
    return crossTable(title, "no.", positions(length), [...byName.keys()], (i, name) =>
      answerCell(byName.get(name)?.[1][i], byName.get(name)?.[2]?.[i]),
    );
  });
}

/**
 * Records side by side: a row for each, then a table for each field that holds lists.
 * @param {string} title
 * @param {(string | number)[]} keys
 * @param {Json} records
 * @param {Json} intervals
 * @returns {HTMLElement[]}
 */
function recordTables(title, keys, records, intervals) {
  const fields = inOrder([...new Set(keys.flatMap((key) => Object.keys(records[key])))]);
  const scalars = fields.filter((name) => keys.every((key) => isScalar(records[key][name])));
  const cell = (/** @type {string} */ key, /** @type {string} */ name) =>
    answerCell(records[key][name], intervals?.[key]?.[name]);
  const tables = [];
  if (scalars.length > Math.max(MOST_COLUMNS, keys.length))
    tables.push(crossTable(title, "", scalars, keys, (name, key) => cell(key, name)));
  else if (scalars.length > 0) tables.push(crossTable(title, "", keys, scalars, cell));
  for (const name of fields.filter((each) => !scalars.includes(each))) {
    const holders = keys.filter((key) => name in records[key]);
    const across = (/** @type {Json} */ source) =>
      Object.fromEntries(holders.map((key) => [typeof key === "number" ? key + 1 : key, source?.[key]?.[name]]));
    tables.push(...answerTables(subtitle(title, name), across(records), across(intervals)));
  }
  return tables;
}

/**
 * Sorts records into those that can share a table: they have at least half of their numbers and lists in common.
 * A record that holds only other records is a table in itself, and stays alone.
 * @param {string[]} keys
 * @param {Json} records
 */
function families(keys, records) {
  /** @type {{ fields: Set<string>, keys: string[] }[]} */
  const found = [];
  for (const key of keys) {
    const own = Object.keys(records[key]).filter((name) => !isRecord(records[key][name]));
    const family = found.find(({ fields }) => {
      const shared = own.filter((name) => fields.has(name)).length;
      return shared > 0 && 2 * shared >= Math.max(own.length, fields.size);
    });
    if (family) family.keys.push(key);
    else found.push({ fields: new Set(own), keys: [key] });
  }
  return found.map((family) => family.keys);
}

/**
 * @param {string} title
 * @param {string | number} part
 */
function subtitle(title, part) {
  return title ? `${title} › ${part}` : String(part);
}

/**
 * @param {string} title
 * @param {Json} value
 * @param {Json} intervals
 * @returns {HTMLElement[]}
 */
function answerTables(title, value, intervals) {
  if (isScalar(value) || isSeries(value)) return answerTables(title, { value }, { value: intervals });
  if (Array.isArray(value)) {
    if (value.every(isRecord)) return recordTables(title, positions(value.length), value, intervals);
    if (!value.every(isSeries))
      return value.flatMap((each, i) => answerTables(subtitle(title, i + 1), each, intervals?.[i]));
    const columns = positions(Math.max(...value.map((row) => row.length)));
    const cell = (/** @type {number} */ i, /** @type {number} */ j) => answerCell(value[i][j], intervals?.[i]?.[j]);
    return [crossTable(title, "row \\ column", positions(value.length), columns, cell)];
  }
  const keys = inOrder(Object.keys(value));
  const scalars = keys.filter((key) => isScalar(value[key]));
  const series = keys.filter((key) => isSeries(value[key]));
  const records = keys.filter((key) => isRecord(value[key]));
  const others = keys.filter((key) => Array.isArray(value[key]) && !isSeries(value[key]));
  return [
    ...(scalars.length > 0
      ? [crossTable(title, "", scalars, ["value"], (key) => answerCell(value[key], intervals?.[key]))]
      : []),
    ...seriesTables(
      title,
      series.map((key) => [key, value[key], intervals?.[key]]),
    ),
    ...[...families(records, value), ...others.map((key) => [key])].flatMap((family) =>
      family.length > 1
        ? recordTables(title, family, value, intervals)
        : answerTables(subtitle(title, family[0]), value[family[0]], intervals?.[family[0]]),
    ),
  ];
}
