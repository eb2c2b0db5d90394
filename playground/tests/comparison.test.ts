// The page that `talos compare --html` writes. It is no part of the playground, but this is where a browser is driven.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after, test } from "node:test";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import type { Page } from "playwright-core";

import { launch, TALOS } from "./browser.ts";

const { visit, close } = await launch();
const folder = mkdtempSync(join(tmpdir(), "talos-"));
after(close);
after(() => rmSync(folder, { recursive: true }));

function compared(flags: string[], use: (page: Page) => Promise<void>): Promise<void> {
  const path = join(folder, "page.html");
  execFileSync(TALOS, ["compare", ...flags, "--html", path], { stdio: "ignore" });
  return visit(async ({ page }) => {
    await page.goto("about:blank");
    await page.setContent(readFileSync(path, "utf8"));
    await use(page);
  });
}

test("a derivation is stepped through with its redex marked, and its tree folds", () =>
  compared(["-q", "(Xs, Ys) when Xs ++ Ys = [1, 2]", "--strategies", "name"], async (page) => {
    const [panel, rows] = [page.locator("aside"), page.locator(".row")];
    assert.match(await panel.innerText(), /step 1 of/);
    assert.equal(await panel.locator("mark").innerText(), "Xs ++ Ys");
    await page.getByRole("button", { name: "step →" }).click();
    await page.keyboard.press("ArrowRight");
    assert.match(await panel.innerText(), /step 3 of/);
    await page.getByRole("button", { name: "next answer" }).click();
    assert.match(await panel.locator(".answer").innerText(), /Xs = \[1\], Ys = \[2\]/);

    await rows.first().locator(".fold").click();
    assert.equal(await rows.count(), 1);
    await page.getByRole("button", { name: "unfold" }).click();
    assert.equal(await rows.locator(".answer").count(), 3);
  }));

test("the plot has a point for each strategy and size, on either scale", () =>
  compared(["-q", "length(range(0, N))", "--sizes", "N=1..6", "--strategies", "need,name"], async (page) => {
    const heights = () => page.locator("circle").evaluateAll((dots) => dots.map((dot) => dot.getAttribute("cy")));
    const logarithmic = await heights();
    await page.getByLabel("logarithmic scale").uncheck();
    assert.equal(logarithmic.length, 12);
    assert.equal((await heights()).length, 12);
    assert.notDeepEqual(await heights(), logarithmic);
  }));

test("a program's text stays text", () => {
  const markup = "</script><img src=x onerror=alert(1)>";
  return compared(["-q", `"${markup}" ++ ""`, "--strategies", "need,name"], async (page) => {
    assert.ok((await page.locator("h1").innerText()).includes(markup));
    assert.equal(await page.locator("img").count(), 0);
  });
});
