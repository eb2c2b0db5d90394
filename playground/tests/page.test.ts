// The page as a visitor uses it.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { deflateRawSync } from "node:zlib";

import { STRATEGIES } from "../page/protocol.ts";
import { launch } from "./browser.ts";

const { visit, close } = await launch();
after(close);

const DOUBLE = "function double(N:number):number.\n  double(N) = N + N.\nend.\n";
const LOOP = "function loop(N:number):number.\n  loop(N) = loop(N + 1).\nend.\n";

test("the first example runs", () =>
  visit(async (tab) => {
    assert.match(await tab.carryOut("Run"), /5 answers/);
    assert.equal((await tab.answers())[0], "!Value = 0, C = 0, A = 0, B = 1, S = _1, T = _1");
  }));

test("the settings reach the query", () =>
  visit(async (tab) => {
    await tab.open({ program: DOUBLE + LOOP, answers: 10 });
    assert.equal((await tab.ask("length(Xs ++ [1])")).length, 10);
    await tab.page.getByLabel("Strategy").selectOption("value");
    assert.deepEqual(await tab.ask("[X when X = 1]"), []);
    assert.match(await tab.page.locator("#output").innerText(), /the strategy `value` cannot run/);
  }));

test("answers stream in, and Stop ends a loop and keeps them", () =>
  visit(async (tab) => {
    await tab.open({ program: `${LOOP}relation some(N:number).\n  some(1).\n  some(N) where N = loop(0) + 2.\nend.` });
    await tab.page.getByLabel("Query").fill("X when some(X)");
    await tab.click("Run");
    await tab.page.locator(".answer").waitFor();
    await tab.awaitStatus("Running");
    await tab.click("Stop");
    await tab.awaitStatus("Stopped");
    assert.deepEqual(await tab.answers(), ["!Value = 1, X = 1"]);
    assert.deepEqual(await tab.ask("6 * 7"), ["42"]);
  }));

test("compare has a row for each strategy on offer", () =>
  visit(async (tab) => {
    await tab.carryOut("Compare");
    assert.deepEqual(await tab.page.locator("td:first-child").allTextContents(), STRATEGIES);
    assert.equal(await tab.page.locator("tbody tr:first-child td:nth-child(2)").textContent(), "5");
  }));

test("a trace marks the redex, and its alternatives fold", () =>
  visit(async (tab) => {
    await tab.page.getByLabel("Strategy").selectOption("name");
    await tab.page.getByLabel("Query").fill("insert(X, tree(∅, 1, ∅))");
    await tab.carryOut("Trace");
    assert.match(await tab.page.locator("mark").first().innerText(), /insert\(X, tree\(∅, 1, ∅\)\)/);
    const shown = tab.page.locator(".step:visible");
    const unfolded = await shown.count();
    await tab.page.locator("summary").first().click();
    assert.ok((await shown.count()) < unfolded);
  }));

test("check gives verdicts and counterexamples", () =>
  visit(async (tab) => {
    await tab.open({ program: `${DOUBLE}function last(N:number):number.\n  last(N+1) = N.\nend.` });
    const output = await tab.carryOut("Check");
    assert.match(output, /double\s+termination\s+yes/);
    assert.match(output, /last\s+completeness\s+no/);
    assert.match(await tab.page.locator(".diagnostic").innerText(), /last\(0\)/);
  }));

test("check shows the lemmas that it found", () =>
  visit(async (tab) => {
    await tab.open({ program: "property twice. reverse(Xs ++ Ys) = reverse(Ys) ++ reverse(Xs). end." });
    await tab.carryOut("Check");
    assert.match(await tab.page.locator("#output > pre").innerText(), /^% Found for `twice`.\nproperty twice-step1/);
  }));

test("colours and diagnostics follow the typing, also after wide characters", () =>
  visit(async (tab) => {
    await tab.open({ program: DOUBLE });
    await tab.page.getByLabel("Program").press("Control+End");
    await tab.page.keyboard.insertText('?- ("∅😀", doubel(Wide)).');
    const error = tab.page.locator(".cm-lintRange-error");
    assert.equal(await error.textContent(), "doubel");
    assert.equal(await tab.page.locator(".literal").textContent(), '"∅😀"');
    assert.equal(await tab.page.locator(".variable").last().textContent(), "Wide");
    await tab.page.keyboard.press("Control+Shift+M");
    assert.match(await tab.page.locator(".cm-panel-lint").innerText(), /hint: .*double/);

    assert.match(await tab.carryOut("Run"), /unknown-name/);
    await tab.click("Show in the program");
    await tab.page.keyboard.type("double");
    await error.waitFor({ state: "detached" });
  }));

test("a link carries the program and the settings, and runs nothing", () =>
  visit(
    async (tab) => {
      await tab.page.getByLabel("Program").fill(`% ∅ 😀 #?&%20\n${DOUBLE}`);
      await tab.page.getByLabel("Query").fill("double(4)");
      await tab.page.getByLabel("Search").selectOption("fair");
      await tab.click("Copy link");
      await tab.awaitStatus("copied");
      const link = await tab.page.evaluate(() => navigator.clipboard.readText());
      assert.ok(link.startsWith(`${tab.address}#`));
      await tab.page.goto("about:blank");
      await tab.page.goto(link);
      assert.equal(await tab.page.locator(".comment").textContent(), "% ∅ 😀 #?&%20");
      assert.equal(await tab.page.getByLabel("Search").inputValue(), "fair");
      assert.equal(await tab.page.locator("#output").innerText(), "");
      await tab.carryOut("Run");
      assert.deepEqual(await tab.answers(), ["!Value = 8"]);
    },
    { permissions: ["clipboard-read", "clipboard-write"] },
  ));

test("a bad link is refused, and none lifts a limit", () =>
  visit(async (tab) => {
    const huge = deflateRawSync(JSON.stringify({ program: " ".repeat(2 << 20) })).toString("base64url");
    for (const fragment of ["%%%", "AAAA", deflateRawSync("null").toString("base64url"), huge]) {
      await tab.page.goto("about:blank");
      await tab.page.goto(`${tab.address}#${fragment}`);
      await tab.awaitStatus("damaged");
    }
    await tab.open({ program: DOUBLE, mebibytes: 1e6, strategy: "other" });
    assert.equal(await tab.page.getByLabel("Memory").inputValue(), "256");
    assert.equal(await tab.page.getByLabel("Strategy").inputValue(), "need");
  }));

test("markup in a program stays text in every view", () =>
  visit(async (tab) => {
    const markup = "</script><img src=x onerror=alert(1)><u>";
    const program = `function tag(S:string):string.\n  tag("${markup}") = "${markup}".\n  tag(_) = "".\nend.\n`;
    const commands = ["Run", "Compare", "Trace", "Check"];
    for (const query of [`tag("${markup}")`, `tag(1, "${markup}")`]) {
      await tab.open({ program, query });
      for (const command of commands) {
        assert.ok((await tab.carryOut(command)).includes(markup), command);
        assert.equal(await tab.page.locator("main :is(img, u, script)").count(), 0);
      }
    }
  }));

test("everything is within reach of the keyboard", () =>
  visit(async ({ page }) => {
    const reached: string[] = [];
    while (reached.at(-1) !== "output" && reached.length < 20) {
      await page.keyboard.press("Tab");
      reached.push(await page.evaluate(() => document.activeElement?.closest("[id]")?.id ?? ""));
    }
    const controls = "examples link editor query run compare trace check stop strategy search answers mebibytes output";
    assert.equal(reached.join(" "), controls);

    await page.getByLabel("Program").press("Control+A");
    await page.keyboard.insertText(`${LOOP}?- 1 + 1.\n?- loop(0).`);
    await page.keyboard.press("Control+Enter");
    assert.equal(await page.locator(".answer").textContent(), "!Value = 2");
    assert.equal(await page.locator(".cm-line").count(), 5);
    await page.keyboard.press("Escape");
    await page.getByText("Stopped.").waitFor();
    await page.getByLabel("Query").fill("2 + 3");
    await page.keyboard.press("Enter");
    await page.locator(".answer", { hasText: "5" }).waitFor();
  }));

test("nothing sticks out of a narrow screen", () =>
  visit(
    async (tab) => {
      for (const command of ["Run", "Compare", "Trace", "Check"]) {
        await tab.carryOut(command);
        assert.equal(await tab.page.evaluate(() => document.documentElement.scrollWidth), 320, command);
      }
      for (const pane of ["#editor", "#output"]) assert.equal((await tab.page.locator(pane).boundingBox())?.width, 320);
    },
    { viewport: { width: 320, height: 640 } },
  ));

test("the page asks for its own five files and no more", () =>
  visit(async (tab) => {
    const asked = new Set<string>();
    tab.page.context().on("request", (request) => asked.add(request.url().replace(tab.address, "")));
    await tab.page.reload();
    await tab.page.getByLabel("Example").selectOption("routes");
    await tab.carryOut("Run");
    assert.deepEqual([...asked].sort(), ["", "main.js", "style.css", "talos.wasm", "worker.js"]);
  }));
