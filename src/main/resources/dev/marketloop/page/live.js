// The live page: polls the run and hands its state to each part.
import { CloseUp } from "./closeup.js";
import { byId, el, setText } from "./dom.js";
import { ExperimentCharts } from "./experiments.js";
import { Firms } from "./firms.js";
import { Forks } from "./forks.js";
import { formatNumber, isNumber } from "./format.js";
import { joinStates } from "./history.js";
import { EstimatorCharts, OutcomeCharts } from "./paths.js";
import { Steering } from "./steering.js";

const POLL_MS = 500;
const RETRY_MS = 2000;
/** Longer than the server keeps a hidden page's request waiting. */
const PATIENCE_MS = 30_000;
/** One lost answer is not worth a banner. */
const QUIET_FAILURES = 1;

class LivePage {
  constructor() {
    /** @type {State | null} */
    this.state = null;
    this.timer = 0;
    this.failures = 0;
    this.request = new AbortController();
    this.ended = false;
    this.drawn = "";
    const refresh = () => void this.poll();
    this.experiments = new ExperimentCharts(byId("experiments"));
    this.outcomes = new OutcomeCharts(byId("outcomes"));
    this.estimators = new EstimatorCharts(byId("estimators"), true);
    this.firms = new Firms();
    this.forks = new Forks(byId("forks"));
    this.closeUp = new CloseUp(refresh);
    this.steering = new Steering(new URLSearchParams(location.search).get("token"), refresh);
    document.addEventListener("visibilitychange", refresh);
    addEventListener("online", refresh);
  }

  /** A new request replaces the one under way, so that each cursor follows the last. */
  async poll() {
    clearTimeout(this.timer);
    if (this.ended) return;
    this.request.abort();
    const request = (this.request = new AbortController());
    const answer = await this.fetchState(request.signal);
    if (request.signal.aborted) return;
    this.failures = answer ? 0 : this.failures + 1;
    this.showLoss(this.failures > QUIET_FAILURES);

    if (!answer) {
      this.timer = setTimeout(() => this.poll(), Math.min(RETRY_MS, POLL_MS * this.failures));
    } else if (answer === "refused") {
      this.end("The run has ended, and another now has this address.");
    } else {
      this.state = joinStates(this.state, answer);
      // A hidden page's timers may wait for a minute. Its request waits at the server instead, until the run ends.
      if (answer.phase !== "ended" && document.hidden) void this.poll();
      else this.timer = setTimeout(() => this.poll(), POLL_MS);
      this.show(this.state);
      if (answer.phase === "ended")
        this.end(answer.failure ? `The run failed: ${answer.failure}` : "The run has ended.");
    }
  }

  /**
   * Each command has a token of its own, so a refusal comes from another one.
   * @param {AbortSignal} signal
   * @returns {Promise<State | "refused" | null>}
   */
  async fetchState(signal) {
    const wait = document.hidden && this.state ? "&wait=1" : "";
    try {
      const response = await fetch(`api/state?since=${this.state?.cursor ?? 0}&market=${this.closeUp.market}${wait}`, {
        signal: AbortSignal.any([signal, AbortSignal.timeout(PATIENCE_MS)]),
      });
      return response.ok ? await response.json() : response.status === 403 ? "refused" : null;
    } catch {
      return null;
    }
  }

  /** @param {boolean} lost */
  showLoss(lost) {
    const banner = byId("lost");
    if (!lost) banner.replaceChildren();
    if (!lost || banner.hasChildNodes()) return;
    this.showIdle("no connection");
    banner.append("The run cannot be reached, and may have ended. Trying again…", ...this.lastWords());
  }

  /** @param {State} state */
  show(state) {
    const { run, model, summary, phase, paused, steerable, tick, ticks, interventions } = state;
    document.title = `${run} · marketloop`;
    setText(byId("run"), run);
    setText(byId("summary"), summary ? `${model}: ${summary}` : model);
    const share = isNumber(state.share) ? `, ${Math.floor(100 * state.share)}%` : "";
    setText(byId("phase"), paused && steerable ? "paused" : phase + share);
    setText(byId("waiting"), state.waiting_for);
    setText(byId("held-up"), state.held_up);
    byId("phase").classList.toggle("good", steerable && !paused);
    setText(byId("tick"), `tick ${formatNumber(tick)}${ticks === null ? "" : ` of ${formatNumber(ticks)}`}`);
    const rate = steerable && !paused ? state.decisions_per_second : null;
    setText(byId("rate"), rate ? `${formatNumber(Math.round(rate))} decisions/s` : "");
    setText(byId("rejected"), state.rejected ? `${formatNumber(state.rejected)} rejected` : "");
    // A stream has no game behind it, and a replay's game is over.
    byId("outcomes").hidden = byId("market-choice").hidden = !state.simulated;
    byId("intervene").hidden = state.forms.length === 0;
    byId("steer").hidden = state.forms.length + interventions.length + state.pending.length === 0;
    setText(byId("steer-title"), state.forms.length > 0 ? "Intervene" : "Interventions");
    setText(byId("close-up-title"), state.simulated ? "One market" : "The latest rows");
    byId("progress").style.width = ticks ? `${(100 * tick) / ticks}%` : "0";

    if (state.simulated && this.forks.card.hidden) this.forks.choose(run, state.parent);
    this.forks.suggest(tick);
    this.steering.show(state);
    this.firms.show(state);
    this.closeUp.show(state);

    // A paused run should leave the processor alone.
    const estimators = state.estimators.map((estimator) => ({
      ...estimator,
      region: null,
      path: estimator.path.at(-1),
    }));
    const drawn = JSON.stringify([state.cursor, tick, interventions.length, estimators]);
    if (drawn === this.drawn) return;
    this.drawn = drawn;
    this.experiments.show(state);
    this.outcomes.show(state);
    this.estimators.show(state);
  }

  /** @param {string} phase */
  showIdle(phase) {
    this.steering.enable(false);
    setText(byId("phase"), phase);
    byId("phase").classList.remove("good");
    for (const id of ["rate", "control-reply", "waiting", "held-up"]) setText(byId(id), "");
  }

  /** Whether the numbers on show are final, and where the report is. */
  lastWords() {
    const { state } = this;
    if (!state) return [];
    const report = el("code", "", state.report);
    if (state.phase === "ended") return [" Its report is ", report];
    const tick = formatNumber(state.tick);
    return [
      ` This page last heard from the run at tick ${tick}, so its numbers may not be final. Look for the report at `,
      report,
    ];
  }

  /** @param {string} reason */
  end(reason) {
    this.ended = true;
    this.closeUp.disable();
    this.showIdle("ended");
    const banner = byId("ended");
    banner.className = `notice ${this.state?.phase === "ended" ? "info" : "warning"}`;
    banner.append(reason, ...this.lastWords());
  }
}

new LivePage().poll();
