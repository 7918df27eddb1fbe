// Each firm's policy, price, share and profit.
import { byId, replaceKeepingScroll, table } from "./dom.js";
import { numberCell } from "./format.js";

/**
 * @param {Record<string, Firm>} firms
 * @param {Record<string, Firm>} [soFar] Their means over all ticks, if `firms` are one tick's.
 */
export function firmTable(firms, soFar) {
  return table(
    ["firm", "policy", "price", "share", "profit", ...(soFar ? ["mean profit"] : [])],
    Object.entries(firms).map(([name, { policy, price, share, profit }]) => [
      name,
      policy,
      ...[price, share, profit, ...(soFar ? [soFar[name]?.profit ?? null] : [])].map((each) => numberCell(each)),
    ]),
  );
}

/** The live page's card. */
export class Firms {
  constructor() {
    this.shown = "";
  }

  /** @param {State} state */
  show({ firms: { now, so_far: soFar } }) {
    byId("firms").hidden = Object.keys(now).length === 0;
    const shown = JSON.stringify([now, soFar]);
    if (shown === this.shown) return;
    this.shown = shown;
    replaceKeepingScroll(byId("firm-table"), firmTable(now, soFar));
  }
}
