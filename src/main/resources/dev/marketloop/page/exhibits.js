// The tables and plots that a model declares.
/* exported renderExhibit */
"use strict";

/**
 * @param {Exhibit} exhibit
 * @returns {HTMLElement}
 */
function renderExhibit(exhibit) {
  switch (exhibit.kind) {
    case "table":
      return tableExhibit(exhibit);
    case "bars":
      return barsExhibit(exhibit);
    case "lines":
      return linesExhibit(exhibit);
    case "matrix":
      return matrixExhibit(exhibit);
  }
}

/** @param {TableExhibit} exhibit */
function tableExhibit({ title, columns, rows }) {
  const cells = rows.map((row) =>
    row.map((cell) => (typeof cell === "string" ? cell : Array.isArray(cell) ? rangeCell(cell) : numberCell(cell))),
  );
  const figure = titled(title, table(columns, cells));
  figure.classList.toggle("wide", rows.flat().some(Array.isArray));
  return figure;
}

/** @param {BarsExhibit} exhibit */
function barsExhibit({ title, labels, values }) {
  const known = values.filter(isNumber);
  const low = Math.min(0, ...known);
  const span = Math.max(0, ...known) - low || 1;
  const rows = labels.flatMap((label, i) => {
    const value = values[i] ?? 0;
    const bar = place(el("i", "bar"), (Math.min(0, value) - low) / span, (Math.max(0, value) - low) / span);
    return [el("span", "", label), el("span", "track", bar), numberCell(values[i])];
  });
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

/** @param {MatrixExhibit} exhibit */
function matrixExhibit({ title, row_label: rowLabel, column_label: columnLabel, rows, columns, values }) {
  const largest = values.flat().reduce((/** @type {number} */ most, value) => Math.max(most, Math.abs(value ?? 0)), 0);
  const shaded = (/** @type {Maybe} */ value) => {
    const cell = numberCell(value);
    cell.classList.add(value ? (value < 0 ? "negative" : "positive") : "zero");
    // The root keeps small cells visible beside a dominant diagonal.
    cell.style.setProperty("--share", `${value ? 55 * Math.sqrt(Math.abs(value) / largest) : 0}%`);
    return cell;
  };
  const grid = table(
    ["", ...columns],
    rows.map((row, i) => [row, ...values[i].map(shaded)]),
  );
  grid.classList.add("matrix");
  grid.style.setProperty("--columns", String(columns.length));
  const figure = titled(title, el("p", "hint", `Rows: ${rowLabel}. Columns: ${columnLabel}.`), grid);
  figure.classList.toggle("wide", columns.length > 5);
  return figure;
}
