// The list of the runs in a home folder.
import { byId, el, facts } from "./dom.js";
import { Forks } from "./forks.js";
import { formatNumber, isNumber } from "./format.js";

const RUNS_POLL_MS = 3000;
const forks = new Forks(byId("forks"));
let runsShown = "";

/**
 * @param {string} label
 * @param {string | null} address
 */
function runLink(label, address) {
  // The address comes from a file in the run's folder, so it may not be a web address at all.
  if (!address || !/^(https?:\/\/|[^:]*$)/i.test(address)) return null;
  return Object.assign(el("a", "", label), { href: address });
}

/**
 * A button that fills the forms in for a run, and goes to one of their fields.
 * @param {string} label
 * @param {RunEntry} run
 * @param {HTMLElement} field
 */
function formButton(label, { name, fork, ticks }, field) {
  const button = el("button", "", label);
  button.onclick = () => {
    forks.choose(name, fork?.parent);
    forks.suggest(ticks);
    field.focus();
  };
  return button;
}

/** @param {RunEntry} run */
function runItem(run) {
  const { name, model, source, fork, created, ticks, ending, page, report, replays, replay_report: replayed } = run;
  const origin = fork && `forked from ${fork.parent} after tick ${formatNumber(fork.at)}`;
  const when = created && new Date(created).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
  const length = isNumber(ticks) && `${formatNumber(ticks)} ${ticks === 1 ? "tick" : "ticks"}`;
  const tone = ending === "running" ? "good" : ending === "failed" || ending === "disk-full" ? "bad" : "";
  return el(
    "li",
    "",
    el("div", "", el("h2", "", name), el("p", "hint", [model, length, origin, when].filter(Boolean).join(" · "))),
    el(
      "div",
      "links",
      el("span", `badge ${tone}`, ending),
      runLink("Watch", page),
      runLink("Report", report),
      ...replays.map((address) => runLink("Watch replay", address)),
      runLink("Replay's report", replayed),
      source === "game" && formButton("Fork…", run, forks.at),
      formButton("Compare…", run, forks.b),
    ),
  );
}

/** @param {{home: string, broker: string | null, runs: RunEntry[]}} listing */
function showRuns({ home, broker, runs }) {
  byId("home").replaceChildren(
    facts([
      ["Home", home],
      ["Broker", broker],
    ]),
  );
  byId("runs").replaceChildren(...runs.map(runItem));
  byId("empty").hidden = runs.length > 0;
}

async function pollRuns() {
  if (!document.hidden) {
    try {
      const response = await fetch("api/runs");
      if (!response.ok) throw new Error(response.statusText);
      const text = await response.text();
      if (text !== runsShown) showRuns(JSON.parse(text));
      runsShown = text;
      byId("lost").hidden = true;
    } catch {
      byId("lost").hidden = false;
    }
  }
  setTimeout(pollRuns, RUNS_POLL_MS);
}

pollRuns();
