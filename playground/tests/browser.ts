// The built playground, served by `serve` and opened in the Chromium that is on the path.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { createInterface } from "node:readline";

import { type BrowserContextOptions, chromium, type Page } from "playwright-core";

import { encode } from "../page/link.ts";
import { BLANK, type Sheet } from "../page/protocol.ts";

export const TALOS = process.env.TALOS ?? "../target/debug/talos";

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

export class Tab {
  readonly page: Page;
  readonly address: string;

  constructor(page: Page, address: string) {
    this.page = page;
    this.address = address;
  }

  /** By way of a link. */
  async open(sheet: Partial<Sheet> & { program: string }): Promise<void> {
    await this.page.goto("about:blank");
    await this.page.goto(`${this.address}#${await encode({ ...BLANK, ...sheet })}`);
    await this.page.waitForFunction(() => document.querySelector<HTMLSelectElement>("#answers")?.value !== "1");
  }

  async click(name: string): Promise<void> {
    await this.page.getByRole("button", { name, exact: true }).click();
  }

  async awaitStatus(status: string | RegExp): Promise<void> {
    await this.page.getByRole("status").filter({ hasText: status }).waitFor();
  }

  /** Gives the whole output. */
  async carryOut(command: string): Promise<string> {
    await this.click(command);
    await this.awaitStatus(/Done|Failed/);
    return this.page.locator("#output").innerText();
  }

  /** Gives each answer without its `!Value =`. */
  async ask(query: string): Promise<string[]> {
    await this.page.getByLabel("Query").fill(query);
    await this.carryOut("Run");
    return (await this.answers()).map((answer) => answer.replace("!Value = ", ""));
  }

  answers(): Promise<string[]> {
    return this.page.locator("#output > .answer").allTextContents();
  }
}

export interface Playground {
  /** Fails if the page throws, crashes, opens a dialog or asks for anything from elsewhere. */
  visit(use: (tab: Tab) => Promise<void>, options?: BrowserContextOptions): Promise<void>;
  close(): Promise<void>;
}

export async function launch(flags: string[] = []): Promise<Playground> {
  const port = await freePort();
  const address = `http://127.0.0.1:${port}/`;
  const server = spawn("./serve", [String(port)], { stdio: ["ignore", "ignore", "pipe"] });
  process.once("exit", () => server.kill());
  for await (const line of createInterface(server.stderr)) if (line.includes(address)) break;
  server.stderr.resume();
  const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
  const browser = await chromium.launch({ executablePath, args: flags });
  return {
    async visit(use, options) {
      const context = await browser.newContext({ viewport: { width: 1280, height: 720 }, ...options });
      context.setDefaultTimeout(180_000);
      const page = await context.newPage();
      const faults: string[] = [];
      context.on("request", (request) => request.url().startsWith(address) || faults.push(request.url()));
      page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
      page.on("pageerror", (error) => faults.push(String(error)));
      page.on("crash", () => faults.push("the tab crashed"));
      page.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
      try {
        await page.goto(address);
        await use(new Tab(page, address));
        assert.deepEqual(faults, []);
      } finally {
        await context.close();
      }
    },
    async close() {
      await browser.close();
      server.kill();
    },
  };
}
