// The report: lays out the data that is embedded in its file.
import { renderTable } from "./answers.js";
import { byId, el, facts, notice, setText, titled } from "./dom.js";
import { renderEstimate } from "./estimates.js";
import { renderExhibit } from "./exhibits.js";
import { firmTable } from "./firms.js";
import { formatNumber, isNumber, numberCell } from "./format.js";
import { interventionItem, pendingItem } from "./interventions.js";
import { renderMonteCarloPoint, renderSweep } from "./montecarlo.js";
import { EstimatorCharts, OutcomeCharts } from "./paths.js";
import { preparePrinting } from "./print.js";

/**
 * @param {string} id
 * @param {string} title
 * @param {Child[]} children
 */
function addSection(id, title, ...children) {
  const section = el("section", "card", el("h2", "", title), ...children);
  section.id = id;
  byId("report").append(section);
  byId("contents").append(Object.assign(el("a", "", title), { href: `#${id}` }));
  return section;
}

/** @param {ReportData} report */
function showOverview({ title, heading, notes, state, result: { model, run } }) {
  document.title = `${heading || title} · marketloop`;
  setText(byId("title"), heading || title);
  setText(byId("summary"), state?.summary ? `${model}: ${state.summary}` : model);
  byId("overview").append(...notes.map((note) => el("p", "note", note)));
  if (!run) return;
  byId("overview").append(
    facts([
      ["Run", heading && title],
      ["Ending", run.ending],
      ["Ticks", run.from > 1 ? `${formatNumber(run.from)} to ${formatNumber(run.ticks)}` : formatNumber(run.ticks)],
      ["Markets", state?.simulated ? formatNumber(state.markets) : null],
      ["Rows", formatNumber(run.rows)],
      ["Rejected rows", run.rejected === undefined ? null : formatNumber(run.rejected)],
    ]),
  );
  if (run.ending === "finished") return;
  const precise = run.ending === "precise";
  const why = precise ? "stopped once its estimates were as precise as its study asks" : `ended early (${run.ending})`;
  const text = `This run ${why}. Its numbers rest on its ticks up to ${formatNumber(run.ticks)}.`;
  byId("overview").append(notice(precise ? "info" : "warning", text));
}

/** @param {ReportData} report */
function showAnswers({ result: { questions = {}, tables = {}, notes = {}, unanswered = {} }, exhibits }) {
  const answered = Object.entries(questions).map(([name, { question, basis }]) => {
    const own = Object.values(tables[name]);
    return el(
      "div",
      "answer",
      el("h3", "", name),
      el("p", "question", question),
      el("p", "hint", basis),
      ...notes[name].map((note) => el("p", "note", note)),
      ...own.filter(({ detail }) => !detail).map(renderTable),
      el("div", "exhibits", ...(exhibits?.[name] ?? []).map(renderExhibit)),
      ...own.filter(({ detail }) => detail).map(renderTable),
    );
  });
  const missing = Object.entries(unanswered).map(([name, reason]) =>
    el("div", "answer", el("h3", "", name), notice("error", `Not answered: ${reason}`)),
  );
  if (answered.length + missing.length > 0) addSection("answers", "Answers", ...answered, ...missing);
}

/**
 * @param {State} state
 * @param {Result} result
 */
function showPaths(state, { run }) {
  if (state.estimators.length > 0) new EstimatorCharts(addSection("estimators", "Convergence"), false).show(state);
  if (!state.simulated) return;
  const outcomes = addSection("outcomes", "Outcomes");
  new OutcomeCharts(outcomes).show(state);
  const means = Object.entries(run?.outcomes ?? {}).filter(([, mean]) => isNumber(mean));
  if (means.length > 0) {
    outcomes.append(
      titled("Means over all markets and ticks", facts(means.map(([name, mean]) => [name, numberCell(mean)]))),
    );
  }
  if (run?.by_firm) outcomes.append(titled("Each firm's means", firmTable(run.by_firm)));
  if (run?.firms) outcomes.append(titled("Firms", facts(run.firms.map((name, j) => [`firm ${j + 1}`, name]))));
  const items = [
    ...state.interventions.map((each) => interventionItem(each)),
    ...state.pending.map((each) => pendingItem(each, true)),
  ];
  if (items.length > 0) outcomes.append(titled("Interventions", el("ul", "log", ...items)));
  if (state.close_up) {
    const { market, tick, exhibits } = state.close_up;
    const caption = el("p", "hint", `Market ${market} at tick ${formatNumber(tick)}`);
    addSection("close-up", "One market", caption, el("div", "exhibits", ...exhibits.map(renderExhibit)));
  }
}

/** @param {MonteCarloData} study */
function showMonteCarlo({ replications, interrupted, notes, points }) {
  const done = formatNumber(points.reduce((sum, point) => sum + point.replications, 0));
  const swept = points.some(({ at }) => Object.keys(at).length > 0);
  const overview = byId("overview");
  overview.append(
    facts([
      ["Replications", formatNumber(replications)],
      ["Points of the sweep", swept ? formatNumber(points.length) : null],
    ]),
  );
  if (interrupted)
    overview.append(notice("warning", `It was stopped early, and rests on the ${done} replications that were done.`));
  overview.append(...notes.map((note) => el("p", "note", note)));
  if (points.length > 1) addSection("sweep", "Along the sweep", ...renderSweep(points));
  addSection("montecarlo", swept ? "At each point" : "Monte Carlo", ...points.map(renderMonteCarloPoint));
  byId("montecarlo").querySelector("details")?.setAttribute("open", "");
}

/** @param {ReportData} report */
function showProvenance({ study, command, versions, result }) {
  addSection(
    "reproduce",
    "To reproduce it",
    command && titled("Command", el("pre", "", command)),
    titled("Study", el("pre", "", study)),
    result.run?.fingerprint && titled("Fingerprint of the rows", el("pre", "", result.run.fingerprint)),
    titled("Versions", facts(Object.entries(versions))),
  );
}

/** @param {ReportData} report */
function showReport(report) {
  showOverview(report);
  const estimates = Object.entries(report.result.estimates ?? {}).map(([name, each]) =>
    renderEstimate(name, each, report.regions?.[name], report.tests?.[name] ?? {}),
  );
  if (estimates.length > 0) addSection("estimates", "Estimates", ...estimates);
  if (report.montecarlo) showMonteCarlo(report.montecarlo);
  showAnswers(report);
  if (report.state) showPaths(report.state, report.result);
  showProvenance(report);
}

preparePrinting();
showReport(JSON.parse(byId("data").textContent ?? ""));
