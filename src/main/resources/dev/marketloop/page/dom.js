// Builds elements. Text is only ever appended as text, because names and messages are the user's.

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {string} classes
 * @param {Child[]} children
 */
export function el(tag, classes = "", ...children) {
  const element = document.createElement(tag);
  if (classes) element.className = classes;
  for (const child of children) if (child) element.append(child);
  return element;
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no #${id}.`);
  return element;
}

/**
 * Leaves equal text alone, so that a selection survives a poll and a screen reader does not repeat itself.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Replaces what an element holds, and leaves its tables scrolled as they were.
 * @param {Element} element
 * @param {(Node | null)[]} children
 */
export function replaceKeepingScroll(element, ...children) {
  const scrollers = () => [...element.querySelectorAll(".scroll")];
  const offsets = scrollers().map(({ scrollLeft, scrollTop }) => ({ left: scrollLeft, top: scrollTop }));
  element.replaceChildren(...children.filter((child) => child !== null));
  scrollers().forEach((scroller, i) => scroller.scrollTo(offsets[i]));
}

/**
 * @param {"info" | "warning" | "error"} kind
 * @param {string} text
 */
export function notice(kind, text) {
  return el("p", `notice ${kind}`, text);
}

/**
 * A table that scrolls within the page. The first cell of each row heads it.
 * @param {string[]} columns
 * @param {Child[][]} rows
 */
export function table(columns, rows) {
  const head = el("tr", "", ...columns.map((column) => Object.assign(el("th", "", column), { scope: "col" })));
  const body = el("tbody");
  for (const [first, ...rest] of rows) {
    const name = Object.assign(el("th", "", first), { scope: "row" });
    body.append(el("tr", "", name, ...rest.map((cell) => el("td", "", cell))));
  }
  return el("div", "scroll", el("table", "", el("thead", "", head), body));
}

/**
 * @param {string} title
 * @param {Child[]} children
 */
export function titled(title, ...children) {
  return el("figure", "exhibit", title && el("figcaption", "", title), ...children);
}

/** @param {[string, Child][]} pairs Those with no value are left out. */
export function facts(pairs) {
  const known = pairs.filter(([, value]) => value);
  return el("dl", "facts", ...known.map(([name, value]) => el("div", "", el("dt", "", name), el("dd", "", value))));
}

/**
 * Places an element along its parent's width.
 * @param {HTMLElement} element
 * @param {number} from A share of the width.
 * @param {number} [to]
 */
export function place(element, from, to) {
  element.style.left = `${100 * from}%`;
  if (to !== undefined) element.style.width = `${100 * (to - from)}%`;
  return element;
}

/** @param {[string, string][]} keys Each one's classes and meaning. */
export function legend(keys) {
  return el("p", "legend", ...keys.map(([kind, label]) => el("span", "", el("i", `key ${kind}`), label)));
}
