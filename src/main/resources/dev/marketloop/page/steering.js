// The controls that change a run: its clock, and the form for interventions.
import { byId, el, setText } from "./dom.js";
import { formatExact } from "./format.js";
import { interventionItem, pendingItem } from "./interventions.js";

const PACES = [0.5, 1, 2, 5, 10, 20, 50, 100];
const REPLY_MS = 8000;

/**
 * Whether the text is a map or a list as a study has them, which the run reads.
 * @param {string} text
 */
function isYaml(text) {
  return /^\s*[{[]/.test(text);
}

/**
 * One value, or several that commas part. Spaces part numbers too.
 * @param {string} text
 */
function listed(text) {
  const parts = text.split(/^[\d\s,]+$/.test(text) ? /[\s,]/ : ",").flatMap((part) => part.trim() || []);
  return parts.length === 1 ? parts[0] : parts;
}

/**
 * @param {string} label
 * @param {HTMLInputElement | HTMLSelectElement} input
 */
function field(label, input) {
  input.required = true;
  return el("label", "", el("span", "", label), input);
}

export class Steering {
  /**
   * @param {string | null} token
   * @param {() => void} refresh Asks for the state at once.
   */
  constructor(token, refresh) {
    this.token = token;
    this.refresh = refresh;
    /** @type {State | null} */
    this.state = null;
    /** @type {Map<HTMLElement, number>} */
    this.replyTimers = new Map();
    this.speed = /** @type {HTMLSelectElement} */ (byId("speed"));
    this.kind = /** @type {HTMLSelectElement} */ (byId("kind"));
    /** @type {() => unknown} */
    this.readValue = () => null;
    this.showCurrent = () => {};
    this.listed = "";

    const control = (/** @type {object} */ body) => this.post("api/control", body, byId("control-reply"));
    byId("pause").onclick = () => control({ action: this.state?.paused ? "resume" : "pause" });
    byId("step").onclick = () => control({ action: "step" });
    byId("stop").onclick = () => {
      const kept = this.state?.pending.length ? " What is pending is kept for when it is resumed." : "";
      if (confirm(`Stop this run? It ends at this tick and reports what it has.${kept}`)) control({ action: "stop" });
    };
    this.speed.onchange = async () => {
      const accepted = await control({ action: "speed", pace: this.speed.value ? Number(this.speed.value) : null });
      if (!accepted) this.showPace(this.state?.pace ?? null);
    };
    this.kind.onchange = () => this.showFields();
    byId("intervene").onsubmit = (event) => {
      event.preventDefault();
      this.intervene();
    };
  }

  /** @param {State} state */
  show(state) {
    const before = this.state;
    this.state = state;
    this.enable(state.steerable);
    setText(byId("pause"), state.paused ? "Resume" : "Pause");
    if (!before || before.pace !== state.pace) this.showPace(state.pace);
    if (this.kind.length !== state.forms.length) {
      this.kind.replaceChildren(...state.forms.map(({ kind }) => new Option(kind, kind)));
      this.showFields();
    }
    this.showCurrent();
    this.showList(state);
  }

  /** @param {State} state */
  showList({ interventions, pending, phase }) {
    const log = byId("interventions");
    for (const each of interventions.slice(log.childElementCount)) log.prepend(interventionItem(each));
    // A button that is replaced under the pointer loses its click.
    const ended = phase === "ended";
    const listed = JSON.stringify([pending, ended]);
    if (listed === this.listed) return;
    this.listed = listed;
    const items = pending.map((each) => {
      const cancel = el("button", "", "Cancel");
      cancel.onclick = () => this.post("api/control", { action: "cancel", id: each.id }, byId("intervention-reply"));
      return pendingItem(each, ended, !ended && cancel);
    });
    byId("pending").replaceChildren(...items.reverse());
  }

  /** @param {boolean} steerable */
  enable(steerable) {
    for (const id of ["clock", "intervention", "cancelling"]) byId(id).toggleAttribute("disabled", !steerable);
  }

  /** @param {number | null} pace */
  showPace(pace) {
    const paces = [...new Set([...PACES, pace ?? 1])].sort((a, b) => a - b);
    this.speed.replaceChildren(
      ...paces.map((each) => new Option(`${each} ${each === 1 ? "tick" : "ticks"}/s`, String(each))),
      new Option("full speed", ""),
    );
    this.speed.value = String(pace ?? "");
  }

  showFields() {
    const form = this.state?.forms.find(({ kind }) => kind === this.kind.value);
    if (!form) return;
    setText(byId("kind-meaning"), form.meaning);
    setText(byId("intervention-reply"), "");
    this.showCurrent = () => {};
    byId("fields").replaceChildren(
      ...(form.kind === "set" ? this.parameterFields() : this.declaredFields(form.fields)),
    );
  }

  parameterFields() {
    const name = el("select", "", ...Object.keys(this.state?.parameters ?? {}).map((each) => new Option(each, each)));
    const value = Object.assign(el("input"), { type: "number", step: "any" });
    this.showCurrent = () => {
      value.placeholder = `now ${formatExact(this.state?.parameters[name.value])}`;
    };
    name.onchange = () => {
      value.value = "";
      this.showCurrent();
    };
    this.showCurrent();
    this.readValue = () => ({ [name.value]: value.valueAsNumber });
    return [field("Parameter", name), field("New value", value)];
  }

  /** @param {string[]} labels */
  declaredFields(labels) {
    const inputs = (labels.length > 0 ? labels : ["value"]).map(() => el("input"));
    const [first, ...rest] = inputs;
    // A map or a list in the first field is the whole value.
    first.oninput = () => rest.forEach((input) => (input.disabled = isYaml(first.value)));
    this.readValue = () => {
      if (isYaml(first.value)) return first.value.trim();
      return rest.length === 0 ? listed(first.value) : inputs.map((input) => input.value.trim());
    };
    return inputs.map((input, i) => field(labels[i] ?? "value", input));
  }

  async intervene() {
    // A double click must not log the intervention twice.
    const apply = byId("apply");
    apply.toggleAttribute("disabled", true);
    const markets = /** @type {HTMLInputElement} */ (byId("treated")).value.trim() || undefined;
    const body = { kind: this.kind.value, value: this.readValue(), markets };
    await this.post("api/intervene", body, byId("intervention-reply"));
    setTimeout(() => apply.toggleAttribute("disabled", false), 400);
  }

  /**
   * @param {string} path
   * @param {object} body
   * @param {HTMLElement} reply Where the answer is shown.
   * @returns {Promise<boolean>} Whether the run accepted it.
   */
  async post(path, body, reply) {
    try {
      const response = await fetch(path, {
        method: "POST",
        headers: { Authorization: `Bearer ${this.token}`, "Content-Type": "application/json" },
        body: JSON.stringify(body),
      });
      const answer = await response.json();
      this.reply(reply, response.ok ? "info" : "error", response.ok ? answer.message : answer.error);
      this.refresh();
      return response.ok;
    } catch {
      this.reply(reply, "error", "The run did not answer, so this may not have happened.");
      return false;
    }
  }

  /**
   * @param {HTMLElement} element
   * @param {"info" | "error"} kind
   * @param {string} text
   */
  reply(element, kind, text) {
    element.className = `reply ${kind}`;
    element.textContent = text;
    // Somebody else may steer too, so good news goes stale. An error stays until the next attempt.
    clearTimeout(this.replyTimers.get(element));
    if (kind === "info")
      this.replyTimers.set(
        element,
        setTimeout(() => setText(element, ""), REPLY_MS),
      );
  }
}
