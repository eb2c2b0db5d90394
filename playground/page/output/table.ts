// A table of counts or of verdicts.

import { make } from "../dom.ts";

function cell(text: string): HTMLElement {
  const isVerdict = ["yes", "no", "maybe"].includes(text);
  return make("td", isVerdict ? text : /^[\d.]+$/.test(text) ? "number" : "", text);
}

/** The first row names the columns. */
export function table([columns = [], ...rows]: string[][]): HTMLElement {
  const head = make("thead", "", make("tr", "", ...columns.map((name) => make("th", "", name))));
  const body = make("tbody", "");
  for (const row of rows) body.append(make("tr", "", ...row.map(cell)));
  return make("div", "table", make("table", "", head, body));
}
