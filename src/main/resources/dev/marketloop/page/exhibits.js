// The tables and plots that a model declares.
import { atlasExhibit } from "./atlas.js";
import { Chart, paddedRange } from "./chart.js";
import { el, place, table, titled } from "./dom.js";
import { formatEstimate, formatInterval, formatNumber, halfWidth, isNumber, numberCell } from "./format.js";
import { PLOT, plotAxis, plotFrame, shape } from "./sets.js";

const REGION_TONES = 6;

/**
 * @param {Exhibit} exhibit
 * @returns {HTMLElement}
 */
export function renderExhibit(exhibit) {
  switch (exhibit.kind) {
    case "table":
      return tableExhibit(exhibit);
    case "bars":
      return barsExhibit(exhibit);
    case "lines":
      return linesExhibit(exhibit);
    case "curves":
      return curvesExhibit(exhibit);
    case "compared":
      return comparedExhibit(exhibit);
    case "matrix":
      return matrixExhibit(exhibit);
    case "regions":
      return regionsExhibit(exhibit);
    case "atlas":
      return atlasExhibit(exhibit);
  }
}

/** @param {TableExhibit} exhibit */
function tableExhibit({ title, columns, rows }) {
  const cells = rows.map((row) => row.map((cell) => (typeof cell === "string" ? cell : numberCell(cell))));
  const figure = titled(title, table(columns, cells));
  const manyColumns = columns.length > 5 || columns.join(" ").length > 36;
  figure.classList.toggle("wide", manyColumns);
  figure.classList.toggle("long", rows.length > 25);
  return figure;
}

/**
 * Draws bars from a line at zero, on a scale that holds all these values.
 * @param {Maybe[]} values
 * @returns {(value: Maybe, classes?: string) => HTMLElement}
 */
function barTrack(values) {
  const known = values.filter(isNumber);
  const low = Math.min(0, ...known);
  const span = Math.max(0, ...known) - low || 1;
  return (value, classes = "") => {
    const [from, to] = [Math.min(0, value ?? 0), Math.max(0, value ?? 0)].map((end) => (end - low) / span);
    return el("span", "track", place(el("i", `bar ${classes}`), from, to), place(el("i", "zero-line"), -low / span));
  };
}

/** @param {BarsExhibit} exhibit */
function barsExhibit({ title, labels, values }) {
  const track = barTrack(values);
  const rows = labels.flatMap((label, i) => [el("span", "", label), track(values[i]), numberCell(values[i])]);
  return titled(title, el("div", "bars", ...rows));
}

/** @param {LinesExhibit} exhibit */
function linesExhibit({ title, x_label: xLabel, x, values, lower, upper }) {
  const chart = new Chart(title, { xLabel, height: 140 });
  chart.show({
    x,
    values,
    lower,
    upper,
    describe: (at) => {
      const interval = lower && upper ? `\ninterval ${formatInterval(lower[at], upper[at])}` : "";
      return [
        formatEstimate(values[at], halfWidth(lower?.[at], upper?.[at])),
        `at ${xLabel} ${formatNumber(x[at])}${interval}`,
      ];
    },
  });
  return chart.element;
}

/** @param {CurvesExhibit} exhibit */
function curvesExhibit({ title, x_label: xLabel, y_label: yLabel, x, labels, values }) {
  const across = plotAxis([x[0], Math.max(x[x.length - 1], x[0] + 1e-9)], PLOT.left, PLOT.right);
  const up = plotAxis(paddedRange(values.flat()), PLOT.bottom, PLOT.top);
  const svg = plotFrame(across, up, xLabel, yLabel, `${title}. Its lines are: ${labels.join("; ")}.`);
  // Once the colours run out, dashes tell the lines apart.
  const style = (/** @type {number} */ k) => `curve tone-${k % REGION_TONES} dash-${Math.floor(k / REGION_TONES) % 3}`;
  labels.forEach((label, k) => {
    const points = values[k].flatMap((y, i) => (isNumber(y) ? [`${across.at(x[i])},${up.at(y)}`] : [])).join(" ");
    const line = shape("polyline", style(k), { points });
    line.append(shape("title", "", {}, label));
    svg.append(line);
  });
  const keys = labels.map((label, k) => el("span", "", el("i", `key ${style(k)}`), label));
  const figure = titled(title, el("div", "legend", ...keys), svg);
  figure.classList.add("curves");
  return figure;
}

/** @param {ComparedExhibit} exhibit */
function comparedExhibit({ title, labels, series, values }) {
  const track = barTrack(values.flat());
  const tone = (/** @type {number} */ k) => `series tone-${k % REGION_TONES}`;
  const rows = labels.flatMap((label, i) =>
    values.flatMap((own, k) => [el("span", "", k === 0 ? label : ""), track(own[i], tone(k)), numberCell(own[i])]),
  );
  const keys = series.map((name, k) => el("span", "", el("i", `key ${tone(k)}`), name));
  return titled(title, el("div", "legend", ...keys), el("div", "bars", ...rows));
}

/**
 * A table whose cells are shaded by their numbers, which `numberCell` keeps in their titles.
 * @param {string[]} columns
 * @param {Child[][]} rows
 */
export function heatMap(columns, rows) {
  const grid = table(columns, rows);
  grid.classList.add("matrix");
  const cells = [...grid.querySelectorAll("td")];
  const values = cells.map((cell) => Number(cell.querySelector(".number")?.getAttribute("title") ?? 0));
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  cells.forEach((cell, i) => {
    cell.classList.toggle("negative", values[i] < 0);
    // The root keeps small cells visible beside a dominant diagonal.
    cell.style.setProperty("--share", `${55 * Math.sqrt(Math.abs(values[i]) / largest)}%`);
  });
  return grid;
}

/** @param {MatrixExhibit} exhibit */
function matrixExhibit({ title, row_label: rowLabel, column_label: columnLabel, rows, columns, values }) {
  const grid = heatMap(
    [rowLabel, ...columns],
    rows.map((row, i) => [row, ...values[i].map((value) => numberCell(value))]),
  );
  const figure = titled(title, el("p", "hint", `Rows: ${rowLabel}. Columns: ${columnLabel}.`), grid);
  figure.classList.toggle("wide", columns.length > 5);
  return figure;
}

/** @param {RegionsExhibit} exhibit */
function regionsExhibit({ title, across, up, areas, marks }) {
  const { left, right, top, bottom } = PLOT;
  const x = plotAxis([across.low, across.high], left, right);
  const y = plotAxis([up.low, up.high], bottom, top);
  const labels = [...new Set(areas.map(({ label }) => label))];
  const tone = (/** @type {string} */ label) => `tone-${labels.indexOf(label) % REGION_TONES}`;
  const svg = plotFrame(x, y, across.label, up.label, `${title}. Its regions are: ${labels.join("; ")}.`);

  // An inner picture cuts off whatever lies beyond the axes.
  const [width, height] = [right - left, bottom - top];
  const within = shape("svg", "", { x: left, y: top, width, height, viewBox: `${left} ${top} ${width} ${height}` });
  for (const area of areas) {
    const points = area.x.map((value, i) => `${x.at(value)},${y.at(area.y[i])}`).join(" ");
    const polygon = shape("polygon", `region ${tone(area.label)}`, { points });
    polygon.append(shape("title", "", {}, area.label));
    within.append(polygon);
  }
  svg.append(within);
  for (const mark of marks) {
    const [cx, cy] = [x.at(mark.x), y.at(mark.y)];
    if (cx < left || cx > right || cy < top || cy > bottom) continue;
    const leftwards = cx > (left + right) / 2;
    const at = { x: cx + (leftwards ? -8 : 8), y: Math.min(bottom - 4, Math.max(top + 12, cy + 4)) };
    svg.append(shape("circle", "best", { cx, cy, r: 4 }));
    svg.append(shape("text", `mark ${leftwards ? "beside" : "after"}`, at, mark.label));
  }
  const keys = labels.map((label) => el("span", "", el("i", `key region ${tone(label)}`), label));
  const figure = titled(title, el("div", "legend", ...keys), svg);
  figure.classList.add("region-map", "wide");
  return figure;
}
