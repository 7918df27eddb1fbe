// The list of a run's interventions: those that were made, and those that are pending.
import { el } from "./dom.js";
import { formatNumber } from "./format.js";

/**
 * @param {Intervention} intervention
 * @param {Child[]} more
 */
export function interventionItem({ tick, text }, ...more) {
  return el("li", "", el("span", "hint", `tick ${formatNumber(tick)}`), text, ...more);
}

/**
 * @param {Intervention} intervention
 * @param {boolean} ended Whether the run has ended before its tick.
 * @param {Child} [control]
 */
export function pendingItem(intervention, ended, control) {
  const item = interventionItem(intervention, el("span", "badge", ended ? "kept for resume" : "pending"), control);
  item.classList.add("pending");
  return item;
}
