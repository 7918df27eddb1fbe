// The labels of a chart's marks, in a strip above it.
import { el, place } from "./dom.js";

const ROWS = 2;
const LETTER_PIXELS = 5.8;

/**
 * Each label begins at its mark, or ends there if the edge is near. When they crowd, the latest have the first pick.
 * @param {Mark[]} marks
 * @param {(tick: number) => number} position In pixels from the strip's left.
 * @param {number} width
 */
export function markLabels(marks, position, width) {
  /** @type {[number, number][][]} */
  const taken = Array.from({ length: ROWS }, () => []);
  return [...marks]
    .sort((a, b) => b.tick - a.tick)
    .flatMap(({ tick, kind, label, meaning }) => {
      const at = position(tick);
      const length = 4 + LETTER_PIXELS * label.length;
      for (const [row, spans] of taken.entries()) {
        for (const left of [at, at - length]) {
          const right = left + length;
          if (left < 0 || right > width || spans.some(([from, to]) => left < to && right > from)) continue;
          spans.push([left, right]);
          const element = place(el("span", `${kind} row-${row} ${left < at ? "before" : ""}`, label), at / width);
          element.title = meaning;
          return [element];
        }
      }
      return [];
    });
}
