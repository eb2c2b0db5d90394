// The library as WebAssembly: its size, its answers with pointers of 32 bits, and what happens at each limit.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";

import { launch, TALOS } from "./browser.ts";

const { visit, close } = await launch();
after(close);

const GROWTH = `
  function hoard(N:number, Xs:list(number)):number.
    hoard(N, Xs) = if N == 1 then length(Xs) else hoard(N + 2, [N | Xs]).
  end.
  function sink(N:number):number.
    sink(N) = sink(N + 1) - N.
  end.`;

test("the module is under 2 MB compressed", () => {
  assert.ok(gzipSync(readFileSync("dist/talos.wasm")).length < 2_000_000);
});

test("every example gives the answers of the command", () =>
  visit(async (tab) => {
    const examples = readdirSync("../examples").filter((name) => name.endsWith(".talos"));
    assert.ok(examples.length > 20);
    for (const name of examples) {
      const lines = execFileSync(TALOS, ["run", `../examples/${name}`, "--answers=100"], { stdio: "pipe" }).toString();
      await tab.page.getByLabel("Example").selectOption(name);
      await tab.carryOut("Run");
      assert.deepEqual(await tab.answers(), lines.match(/^(?!\?- |no answer).+/gm) ?? [], name);
    }
  }));

test("compare gives the report of the command", () =>
  visit(async (tab) => {
    const words = (text: string) => text.trim().split(/\s+/).join(" ");
    const report = execFileSync(TALOS, ["compare", "../examples/strategies.talos", "-q", "double(coin)"]).toString();
    await tab.page.getByLabel("Example").selectOption("strategies.talos");
    await tab.page.getByLabel("Query").fill("double(coin)");
    assert.equal(words(await tab.carryOut("Compare")), words(report));
  }));

test("big numbers keep their value", () =>
  visit(async (tab) => {
    for (const power of [31n, 32n, 63n, 64n, 95n, 96n, 128n, 1000n]) {
      const value = 2n ** power + 5n;
      const answers = await tab.ask(`(2 ^ ${power} + 5, ${value} * 3, -${value} - 1)`);
      assert.deepEqual(answers, [`(${value}, ${value * 3n}, ${-value - 1n})`]);
    }
  }));

test("the store grows, and is collected", () =>
  visit(async (tab) => {
    await tab.open({ program: "import sorting." });
    const query = "sum(sort([N * 7919 mod 200003 for N in range(0, 200002)]))";
    assert.deepEqual(await tab.ask(query), [String((200002 * 200003) / 2)]);
  }));

test("a runaway reaches the memory limit, and the next query runs", () =>
  visit(async (tab) => {
    const runaways = [
      { query: "hoard(0, [])", mebibytes: 512 },
      { query: "sink(0)", mebibytes: 512 },
      { query: "2 ^ 1000000000000" },
      { query: "hoard(0, [])", strategy: "value", mebibytes: 16 },
      { query: "sink(0) when forall x:number. x = x", mebibytes: 16 },
    ];
    for (const runaway of runaways) {
      await tab.open({ program: GROWTH, ...runaway });
      assert.match(await tab.carryOut("Run"), /Stopped at the memory limit/, runaway.query);
      assert.deepEqual(await tab.ask("6 * 7"), ["42"]);
    }
  }));

test("endless and huge answers are cut short", () =>
  visit(async (tab) => {
    await tab.open({ program: "% none", query: "(length(Xs ++ [1]), range(1, 5000))", answers: 10_000 });
    const output = await tab.carryOut("Run");
    assert.match(output.slice(-200), /more characters\)\s+Stopped here: that is all the output/);
  }));

test("terms may be far deeper than one stack of the browser", () =>
  visit(async (tab) => {
    await tab.open({ program: `function long:list(number).\n  long = [${"1 + 1, ".repeat(30_000)}2].\nend.` });
    assert.deepEqual(await tab.ask("length(long)"), ["30001"]);
    assert.deepEqual(await tab.ask("length(_Xs) when forall x:number. _Xs = range(1, 100000)"), ["100000"]);
  }));

test("a trap is reported, and the next query runs", () =>
  visit(async (tab) => {
    await tab.open({ program: "% none", query: `${"(".repeat(15_000)}1${")".repeat(15_000)}` });
    assert.match(await tab.carryOut("Run"), /nested too deeply/);
    assert.deepEqual(await tab.ask("6 * 7"), ["42"]);
  }));
