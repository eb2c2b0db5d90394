// The user CPU time of programs in Chromium, beside that of the command's interpreter. Linux only.
// Usage: npx tsx tools/race.ts TALOS PROGRAM…

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename } from "node:path";

import { launch, type Tab } from "../tests/browser.ts";

const TICKS_PER_SECOND = 100;
const USER_TICKS_FIELD = 11;

/** Of all that the browser runs for pages, so its optimising of the interpreter counts too. */
async function userSeconds({ page }: Tab): Promise<number> {
  const session = await page.context().browser()!.newBrowserCDPSession();
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  const ticks = (id: number) => readFileSync(`/proc/${id}/stat`, "utf8").split(") ")[1]!.split(" ")[USER_TICKS_FIELD];
  const renderers = processInfo.filter(({ type }) => type === "renderer");
  return renderers.reduce((sum, { id }) => sum + Number(ticks(id)), 0) / TICKS_PER_SECOND;
}

async function timeRun(tab: Tab): Promise<number> {
  const before = await userSeconds(tab);
  await tab.carryOut("Run");
  return (await userSeconds(tab)) - before;
}

const [talos = "talos", ...programs] = process.argv.slice(2);
const { visit, close } = await launch();
console.log("| program | interpreter | Chromium, first run | second run |\n|---|---:|---:|---:|");
for (const path of programs) {
  const timed = ["-c", 'TIMEFORMAT=%U; time "$0" run --no-native --answers 10000 "$1"', talos, path];
  const { stdout, stderr } = spawnSync("bash", timed, { encoding: "utf8" });
  const native = Number(stderr.trim().split("\n").at(-1));
  await visit(async (tab) => {
    await tab.open({ program: readFileSync(path, "utf8"), answers: 10_000, mebibytes: 512 });
    // The first query of a visit also pays for compiling the front end, and for loading the prelude.
    await tab.ask("0");
    await tab.page.getByLabel("Query").clear();
    const [first, second] = [await timeRun(tab), await timeRun(tab)];
    assert.deepEqual(await tab.answers(), stdout.match(/^(?!\?- ).+/gm));
    const cell = (seconds: number) => `${seconds.toFixed(2)} s (${(seconds / native).toFixed(1)}×)`;
    console.log(`| ${basename(path, ".talos")} | ${native.toFixed(2)} s | ${cell(first)} | ${cell(second)} |`);
  });
}
await close();
