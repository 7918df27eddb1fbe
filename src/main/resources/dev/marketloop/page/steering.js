// The controls that change a run: its clock, and the form for interventions.
import { byId, el, setText } from "./dom.js";
import { formatExact } from "./format.js";

const PACES = [0.5, 1, 2, 5, 10, 20, 50, 100];
const REPLY_MS = 8000;

/**
 * A field's text as a number, list or the like where it is one, and otherwise as text.
 * @param {string} text
 * @returns {unknown}
 */
function fieldValue(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text.trim();
  }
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

    const control = (/** @type {object} */ body) => this.post("api/control", body, byId("control-reply"));
    byId("pause").onclick = () => control({ action: this.state?.paused ? "resume" : "pause" });
    byId("step").onclick = () => control({ action: "step" });
    byId("stop").onclick = () => {
      if (confirm("Stop this run? It ends at this tick and reports what it has.")) control({ action: "stop" });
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
    byId("read-only").hidden = Boolean(token);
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
  }

  /** @param {boolean} steerable */
  enable(steerable) {
    for (const id of ["clock", "intervention"]) byId(id).toggleAttribute("disabled", !steerable || !this.token);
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
    if (labels.length === 0) {
      const text = el("input");
      this.readValue = () => JSON.parse(text.value);
      return [field("Value, as JSON", text)];
    }
    const inputs = labels.map(() => el("input"));
    this.readValue = () => {
      const values = inputs.map((input) => fieldValue(input.value));
      return values.length === 1 ? values[0] : values;
    };
    return labels.map((label, i) => field(label, inputs[i]));
  }

  async intervene() {
    const reply = byId("intervention-reply");
    let value;
    try {
      value = this.readValue();
    } catch {
      this.reply(reply, "error", 'That is not JSON. Write, for example, 3, [1, 2] or {"name": 0.5}.');
      return;
    }
    // A double click must not log the intervention twice.
    const apply = byId("apply");
    apply.toggleAttribute("disabled", true);
    await this.post("api/intervene", { kind: this.kind.value, value }, reply);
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
