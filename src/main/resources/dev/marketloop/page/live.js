// The live page: polls the run and hands its state to each part.
import { CloseUp } from "./closeup.js";
import { byId, el, setText } from "./dom.js";
import { describeIntervention, formatNumber, isNumber } from "./format.js";
import { joinStates } from "./history.js";
import { EstimatorCharts, OutcomeCharts } from "./paths.js";
import { Steering } from "./steering.js";

const POLL_MS = 500;
const MOST_FAILURES = 3;

class LivePage {
  constructor() {
    /** @type {State | null} */
    this.state = null;
    this.timer = 0;
    this.failures = 0;
    this.polling = false;
    this.again = false;
    this.ended = false;
    this.drawn = "";
    const refresh = () => void this.poll();
    this.outcomes = new OutcomeCharts(byId("outcomes"));
    this.estimators = new EstimatorCharts(byId("estimators"), true);
    this.closeUp = new CloseUp(refresh);
    this.steering = new Steering(new URLSearchParams(location.search).get("token"), refresh);
    document.addEventListener("visibilitychange", refresh);
  }

  /** One request at a time, so that each cursor follows the last. */
  async poll() {
    clearTimeout(this.timer);
    if (this.ended || document.hidden) return;
    this.again = this.polling;
    if (this.polling) return;
    this.polling = true;
    const answer = await this.fetchState();
    this.polling = false;
    this.timer = setTimeout(() => this.poll(), this.again ? 0 : POLL_MS);
    this.failures = answer ? 0 : this.failures + 1;

    if (!answer) {
      if (this.failures >= MOST_FAILURES) this.end("The run has ended, or can no longer be reached.");
    } else if (this.state && (answer.run !== this.state.run || answer.cursor < this.state.cursor)) {
      this.end("The run has ended, and another now has this address.");
    } else {
      this.state = joinStates(this.state, answer);
      this.show(this.state);
      if (answer.phase === "ended")
        this.end(answer.failure ? `The run failed: ${answer.failure}` : "The run has ended.");
    }
  }

  /** @returns {Promise<State | null>} */
  async fetchState() {
    try {
      const response = await fetch(`api/state?since=${this.state?.cursor ?? 0}&market=${this.closeUp.market}`);
      return response.ok ? await response.json() : null;
    } catch {
      return null;
    }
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
    byId("steer").hidden = state.forms.length + interventions.length === 0;
    setText(byId("steer-title"), state.forms.length > 0 ? "Intervene" : "Interventions");
    setText(byId("close-up-title"), state.simulated ? "One market" : "The latest rows");
    byId("progress").style.width = ticks ? `${(100 * tick) / ticks}%` : "0";

    const log = byId("interventions");
    for (const each of interventions.slice(log.childElementCount)) {
      log.prepend(el("li", "", el("span", "hint", `tick ${formatNumber(each.tick)}`), describeIntervention(each)));
    }
    this.steering.show(state);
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
    this.outcomes.show(state);
    this.estimators.show(state);
  }

  /** @param {string} reason */
  end(reason) {
    this.ended = true;
    this.steering.enable(false);
    this.closeUp.disable();
    setText(byId("phase"), "ended");
    byId("phase").classList.remove("good");
    for (const id of ["rate", "control-reply", "waiting", "held-up"]) setText(byId(id), "");
    const { state } = this;
    const final = state?.phase === "ended";
    const banner = byId("ended");
    banner.className = `notice ${final ? "info" : "warning"}`;
    banner.append(reason);
    if (state && !final) {
      banner.append(
        ` This page last heard from it at tick ${formatNumber(state.tick)}, so its numbers may not be final.`,
      );
    }
    if (state?.report)
      banner.append(final ? " Its report is " : " Look for its report at ", el("code", "", state.report));
  }
}

new LivePage().poll();
