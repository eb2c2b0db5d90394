// Writes the page, with CodeMirror and the examples in it, to `dist/`.

import { readdirSync, readFileSync } from "node:fs";

import { build } from "esbuild";

const names = readdirSync("../examples").filter((name) => /\.(talos|csv|json)$/.test(name));
const files = Object.fromEntries(names.sort().map((name) => [name, readFileSync(`../examples/${name}`, "utf8")]));

await build({
  entryPoints: {
    index: "page/index.html",
    style: "page/style.css",
    main: "page/main.ts",
    worker: "page/worker/main.ts",
  },
  outdir: "dist",
  bundle: true,
  minify: true,
  loader: { ".html": "copy" },
  define: { EXAMPLE_FILES: JSON.stringify(files) },
});
