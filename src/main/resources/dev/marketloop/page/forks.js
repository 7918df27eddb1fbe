// The forms that fork a run and compare two, on the live page and in the list of runs.
import { el } from "./dom.js";

const token = new URLSearchParams(location.search).get("token");

/**
 * @param {string} label
 * @param {HTMLElement} input
 */
function field(label, input, classes = "") {
  return el("label", classes, el("span", "", label), input);
}

function textInput() {
  return Object.assign(el("input"), { required: true });
}

/**
 * @param {string} label
 * @param {string} href
 */
function link(label, href) {
  return Object.assign(el("a", "", label), { href, target: "_blank", rel: "noreferrer" });
}

/**
 * A form that posts what `read` gives, and a line below it for what `show` makes of the answer.
 * @param {string} action
 * @param {HTMLElement[]} fields
 * @param {() => object} read
 * @param {(answer: Record<string, string>) => (Node | string)[]} show
 */
function form(action, fields, read, show) {
  const button = el("button", "primary", action);
  const element = el("form", "branching", ...fields, button);
  const reply = el("p", "reply");
  reply.setAttribute("role", "status");
  element.autocomplete = "off";
  element.onsubmit = async (event) => {
    event.preventDefault();
    button.disabled = true;
    reply.className = "reply";
    reply.replaceChildren("Working…");
    const response = await fetch(`api/${action.toLowerCase()}`, {
      method: "POST",
      headers: { Authorization: `Bearer ${token}`, "Content-Type": "application/json" },
      body: JSON.stringify(read()),
    }).catch(() => null);
    const answer = await response?.json().catch(() => null);
    reply.classList.toggle("error", !response?.ok || !answer);
    if (response?.ok && answer) reply.replaceChildren(...show(answer));
    else
      reply.replaceChildren(answer?.error ?? "There was no answer. For a run that has ended, use the page of 'serve'.");
    button.disabled = false;
  };
  return [element, reply];
}

export class Forks {
  /** @param {HTMLElement} card */
  constructor(card) {
    this.card = card;
    this.run = textInput();
    this.at = Object.assign(textInput(), { type: "number", min: "1" });
    this.name = textInput();
    this.a = textInput();
    this.b = textInput();
    const { run, at, name, a, b } = this;
    const changes = Object.assign(el("textarea"), { placeholder: "parameters.NAME=VALUE" });
    const fork = form(
      "Fork",
      [
        field("Parent", run),
        field("After tick", at),
        field("New name", name),
        field("Changes, one KEY=VALUE a line", changes, "whole"),
      ],
      () => ({
        run: run.value.trim(),
        at: Number(at.value || at.placeholder),
        name: name.value.trim(),
        set: changes.value.split("\n").filter((line) => line.trim()),
      }),
      ({ message, page }) => {
        [a.value, b.value] = [run.value, name.value];
        return [`${message} `, link("Watch the fork", page)];
      },
    );
    const compare = form(
      "Compare",
      [field("Run A", a), field("Run B", b)],
      () => ({ a: a.value.trim(), b: b.value.trim() }),
      ({ report }) => [link("Open the comparison", `${report}?token=${token}`)],
    );
    card.append(...fork, ...compare);
  }

  /**
   * Fills the forms in for a run.
   * @param {string} run
   * @param {string | undefined} parent
   */
  choose(run, parent) {
    this.card.hidden = false;
    this.run.value = run;
    this.name.value = `${run}-fork`;
    [this.a.value, this.b.value] = parent ? [parent, run] : [run, ""];
  }

  /**
   * The tick to fork after, unless one is typed.
   * @param {Maybe} tick
   */
  suggest(tick) {
    this.at.required = !tick;
    this.at.placeholder = tick ? String(tick) : "";
  }
}
