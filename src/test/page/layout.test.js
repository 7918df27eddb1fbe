// Which tables an answer of each shape becomes.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { test } from "node:test";
import { open } from "./harness.js";

const { page } = await open("about:blank");
for (const name of ["dom", "format", "answers"]) {
  const script = new URL(`../../main/resources/dev/marketloop/page/${name}.js`, import.meta.url);
  await page.addScriptTag({ path: fileURLToPath(script) });
}

/** Each table as its title and then its rows. */
function layout(answer, intervals = null) {
  return page.evaluate(
    ([value, ends]) =>
      globalThis.answerTables("", value, ends).map((figure) => [
        figure.querySelector("figcaption")?.textContent ?? "",
        ...[...figure.querySelectorAll("tr")].map((row) =>
          [...row.cells]
            .map((cell) => cell.textContent)
            .join(" ")
            .trim(),
        ),
      ]),
    [answer, intervals],
  );
}

test("unlike maps have a table each, even if they share a name", async () => {
  assert.deepEqual(await layout({ plans: { talk: 1, data: 2, both: 3 }, usage: { data: 4 } }), [
    ["plans", "value", "talk 1", "data 2", "both 3"],
    ["usage", "value", "data 4"],
  ]);
});

test("like maps share a table, and a map of maps beside them has its own", async () => {
  const shares = { cash: 1, card: 2 };
  const channels = { sizes: shares, tastes: shares };
  assert.deepEqual(await layout({ first: shares, last: shares, raw: channels, rescaled: channels }), [
    ["", "cash card", "first 1 2", "last 1 2"],
    ["raw", "cash card", "sizes 1 2", "tastes 1 2"],
    ["rescaled", "cash card", "sizes 1 2", "tastes 1 2"],
  ]);
});

test("a lone map of maps has a row for each", async () => {
  const nests = { phones: { correct: 1, pairs: 2 }, tablets: { correct: 3, pairs: 4 } };
  assert.deepEqual(await layout({ correct: 4, nests }), [
    ["", "value", "correct 4"],
    ["nests", "correct pairs", "phones 1 2", "tablets 3 4"],
  ]);
});

test("the groups' parts follow the groups, with their intervals", async () => {
  const groups = (gain, prices) => ({
    groups: { poor: { gain, parts: { prices } }, rich: { gain, parts: { prices } } },
  });
  assert.deepEqual(await layout(groups(5, 3), groups([4, 6], [2, 4])), [
    ["groups", "gain", "poor 5.0 [4.0, 6.0]", "rich 5.0 [4.0, 6.0]"],
    ["groups › parts", "prices", "poor 3.0 [2.0, 4.0]", "rich 3.0 [2.0, 4.0]"],
  ]);
});

test("a record that lacks a few fields stays in the table", async () => {
  assert.deepEqual(await layout({ menu: { flat: { fee: 9, share: 1 }, small: { fee: 5, price: 2, share: 0 } } }), [
    ["menu", "fee share price", "flat 9 1 –", "small 5 0 2"],
  ]);
});

test("outcomes written in binary keep their order", async () => {
  assert.deepEqual(await layout({ outcomes: { "01": 1, 10: 2 } }), [["outcomes", "value", "01 1", "10 2"]]);
});

test("a number that cannot move has no interval", async () => {
  assert.deepEqual(await layout({ fee: 80 }, { fee: [80, 80] }), [["", "value", "fee 80"]]);
});

test("groups that are numbers go from the least", async () => {
  assert.deepEqual(await layout({ 10: 1, 1.5: 2, 3: 3 }), [["", "value", "1.5 2", "3 3", "10 1"]]);
});

test("a field that a heat map shows is set apart", async () => {
  const cross = { a: { a: -2, b: 1 }, b: { a: 3, b: -4 } };
  const heatMap = { kind: "matrix", values: Object.values(cross).map(Object.values) };
  const split = await page.evaluate((given) => globalThis.splitMapped(...given), [{ cross, mean: -3 }, [heatMap]]);
  assert.deepEqual(split, [{ cross }, { mean: -3 }]);
});
