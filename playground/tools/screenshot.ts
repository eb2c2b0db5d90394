// Takes the picture for the README.

import { launch } from "../tests/browser.ts";

const { visit, close } = await launch();
await visit(
  async (tab) => {
    await tab.carryOut("Compare");
    await tab.page.screenshot({ path: "../docs/playground.png" });
  },
  { viewport: { width: 1400, height: 640 } },
);
await close();
