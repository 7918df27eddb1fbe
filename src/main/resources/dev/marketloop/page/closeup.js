// One market close up, and the choice of which.
import { Chart } from "./chart.js";
import { byId, replaceKeepingScroll, setText } from "./dom.js";
import { renderExhibit } from "./exhibits.js";
import { formatNumber } from "./format.js";

export class CloseUp {
  /** @param {() => void} refresh Asks for the state at once. */
  constructor(refresh) {
    this.market = 1;
    this.shown = "";
    this.input = /** @type {HTMLInputElement} */ (byId("market"));
    const choose = (/** @type {number} */ market) => {
      const markets = Number(this.input.max) || 1;
      if (Number.isInteger(market)) this.market = Math.min(markets, Math.max(1, market));
      this.input.value = String(this.market);
      refresh();
    };
    this.input.value = "1";
    this.input.onchange = () => choose(this.input.valueAsNumber);
    byId("previous-market").onclick = () => choose(this.market - 1);
    byId("next-market").onclick = () => choose(this.market + 1);
  }

  /** @param {State} state */
  show({ close_up: closeUp, markets, simulated }) {
    this.input.max = String(markets);
    setText(byId("markets"), `of ${formatNumber(markets)}`);
    // The caption names the market, so the last one can stay until the next arrives.
    if (!closeUp || JSON.stringify(closeUp) === this.shown) return;
    this.shown = JSON.stringify(closeUp);
    setText(
      byId("close-up-caption"),
      `${simulated ? `Market ${closeUp.market} at tick` : "Tick"} ${formatNumber(closeUp.tick)}`,
    );

    replaceKeepingScroll(byId("close-up"), ...closeUp.exhibits.map(renderExhibit));
    Chart.sweep();
  }

  disable() {
    byId("market-choice").toggleAttribute("disabled", true);
  }
}
