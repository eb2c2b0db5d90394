// The editor and the fields, read and written as one sheet.

import { find } from "./dom.ts";
import { Editor } from "./editor.ts";
import { BLANK, SEARCHES, type Sheet, STRATEGIES } from "./protocol.ts";

const CHOICES = {
  strategy: STRATEGIES,
  search: SEARCHES,
  answers: [1, 10, 100, 1000, 10_000],
  mebibytes: [16, 64, 256, 512],
};

type Setting = keyof typeof CHOICES;
const SETTINGS = Object.keys(CHOICES) as Setting[];

const menu = (setting: Setting) => find(setting, HTMLSelectElement);

export class Form {
  readonly editor: Editor;
  #query = find("query", HTMLInputElement);

  constructor(onChange: () => void) {
    this.editor = new Editor(find("editor", HTMLElement), onChange);
    this.#query.addEventListener("input", onChange);
    for (const setting of SETTINGS) {
      menu(setting).append(...CHOICES[setting].map((choice) => new Option(String(choice))));
      menu(setting).addEventListener("change", onChange);
    }
  }

  get sheet(): Sheet {
    return {
      program: this.editor.text,
      query: this.#query.value,
      strategy: menu("strategy").value,
      search: menu("search").value,
      answers: Number(menu("answers").value),
      mebibytes: Number(menu("mebibytes").value),
    };
  }

  /** A setting that is not on offer is left blank, so a link cannot lift a limit. */
  set sheet(sheet: Sheet) {
    this.editor.text = sheet.program;
    this.#query.value = sheet.query;
    for (const setting of SETTINGS) {
      const isOffered = CHOICES[setting].some((choice) => choice === sheet[setting]);
      menu(setting).value = String((isOffered ? sheet : BLANK)[setting]);
    }
  }
}
