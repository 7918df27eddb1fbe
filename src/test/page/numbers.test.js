// The page's arithmetic, in cases that a short run does not reach.
import assert from "node:assert/strict";
import { test } from "node:test";
import {
  formatEstimate,
  formatFixed,
  formatInterval,
  formatNumber,
  precision,
} from "../../main/resources/dev/marketloop/page/format.js";
import { joinPaths } from "../../main/resources/dev/marketloop/page/history.js";

test("a replication can be checked, and zero has no sign", () => {
  const error = precision(-62.7299, 14.8032);
  assert.deepEqual(
    [-62.7299, 14.8032].map((value) => formatEstimate(value, error)),
    ["-62.73", "14.80"],
  );
  assert.deepEqual([formatNumber(-0), formatFixed(-0.001, 2)], ["0", "0.00"]);
});

test("an unknown or tiny number never reads as zero", () => {
  assert.deepEqual([null, undefined, NaN, 0, 3e-9, -0.00012344, 1234567.8, 2.5].map(formatNumber), [
    "–",
    "–",
    "–",
    "0",
    "3.000e-9",
    "-0.0001234",
    "1,234,568",
    "2.500",
  ]);
  assert.equal(formatInterval(null, null), "–");
});

test("an estimate has the digits that its interval needs", () => {
  assert.equal(formatEstimate(4.000123, 0.000023), "4.000123");
  assert.equal(formatInterval(-1.502, -1.4982), "[-1.5020, -1.4982]");
  assert.equal(formatInterval(1.1e-12, 3.3e-12), "[1.1e-12, 3.3e-12]");
  assert.equal(formatEstimate(0.4, 900), "0.40");
  assert.equal(formatEstimate(0.0004, 900), "0.00040");
  assert.equal(formatEstimate(2.5, null), "2.500");
});

test("a later point replaces one of the same tick", () => {
  const points = (text, ...ticks) => ticks.map((tick) => ({ tick, text }));
  assert.deepEqual(joinPaths(points("old", 1, 2), points("new", 2, 3)), [...points("old", 1), ...points("new", 2, 3)]);
});

test("an endless path stays short, and keeps its start, its end and an even middle", () => {
  let path = [];
  for (let from = 1; from < 200_000; from += 100)
    path = joinPaths(
      path,
      Array.from({ length: 100 }, (_, i) => ({ tick: from + i })),
    );
  assert.ok(path.length <= 1500);
  assert.deepEqual([path[0].tick, path.at(-1).tick], [1, 200_000]);
  assert.ok(path.every(({ tick }, i) => i === 0 || tick - path[i - 1].tick <= 512));
});
