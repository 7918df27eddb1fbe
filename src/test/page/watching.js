// Reads and steers the live page that the tests are watching.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { HOSTILE, chart, open, toNumber, until } from "./harness.js";

export const study = {
  model: "oligopoly",
  spec: { utility: ["const", HOSTILE], cost: ["const"], fixed: ["const"] },
  parameters: {
    "utility.const": 3,
    [`utility.${HOSTILE}`]: 1,
    "utility.price": -1.5,
    "utility.stay": 4,
    "cost.const": 0.25,
    "sigma.cost": 0.1,
    "fixed.const": 5.7,
    "fixed.new": 0.8,
    "sigma.fixed": 0.5,
  },
  simulation: {
    markets: 20,
    firms: 4,
    consumers: 2000,
    ticks: 2000,
    pace: 5,
    covariates: { [HOSTILE]: { normal: [0, 0.5] } },
  },
  estimators: [
    { demand: { use: "structural", steps: 1 } },
    { pooled: { use: "structural", steps: 1, changes: "ignore" } },
  ],
};

export let address, page, errors, requests;

export async function watch(command) {
  address = await command.address();
  ({ page, errors, requests } = await open(address));
}

export const tick = async () => toNumber(/tick ([\d,]+)/.exec(await page.textContent("#tick"))?.[1] ?? "0");
export const outcome = async (name) => toNumber(await chart(page, name).locator(".value").textContent());
export const state = async () => (await fetch(`${address.replace("/?", "/api/state?")}&since=0&market=1`)).json();
export const click = (name) => page.getByRole("button", { name, exact: true }).click();

export const estimator = (name) => page.locator(".estimator", { has: page.getByRole("heading", { name }) });

export async function set(parameter, value) {
  await page.selectOption("#kind", "set");
  await page.getByLabel("Parameter").selectOption(parameter);
  await page.getByLabel("New value").fill(value);
  await click("Apply");
}

/** Chromium itself logs every refusal. */
export async function assertRefused(pattern) {
  await page.locator("#intervention-reply.error", { hasText: pattern }).waitFor();
  assert.match(errors.splice(0).join("\n"), /^Failed to load resource: .* status of 4\d\d.*$/);
}

/** What the first chart of a parameter has given to uPlot. */
export function plotted(page, name) {
  return page.evaluate(async (name) => {
    const { Chart } = await import("/static/chart.js");
    const { plot, yRange } = [...Chart.all].find(({ element }) => element.firstChild.textContent === name);
    const [x, ...series] = plot.data;
    return { x, yRange, line: series[5], edges: series.slice(0, 4) };
  }, name);
}

export async function advance(ticks) {
  const from = await tick();
  await until(`${ticks} more ticks`, async () => (await tick()) >= from + ticks);
}

export async function pause() {
  await click("Pause");
  await page.locator("#phase", { hasText: "paused" }).waitFor();
  // The tick in play is finished first.
  await sleep(1200);
  return tick();
}
