// The editor. It leaves Tab to the browser, so the keyboard is never trapped in it.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintKeymap } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";

import { colours } from "./colours.ts";
import { diagnostics } from "./diagnostics.ts";
import type { Range } from "./protocol.ts";

export class Editor {
  #view: EditorView;

  constructor(parent: HTMLElement, onChange: () => void) {
    const keys = [...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap];
    const extensions = [
      lineNumbers(),
      history(),
      bracketMatching(),
      highlightSpecialChars(),
      colours,
      diagnostics,
      // That one runs the program.
      keymap.of(keys.filter(({ key }) => key !== "Mod-Enter")),
      EditorState.languageData.of(() => [{ commentTokens: { line: "%" } }]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Program" }),
      EditorView.updateListener.of(({ docChanged }) => docChanged && onChange()),
    ];
    this.#view = new EditorView({ parent, extensions });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  /** Undo brings the old one back. */
  set text(insert: string) {
    const changes = { from: 0, to: this.#view.state.doc.length, insert };
    this.#view.dispatch({ changes, selection: { anchor: 0 }, scrollIntoView: true });
  }

  select(range: Range): void {
    const within = (offset: number) => Math.min(offset, this.#view.state.doc.length);
    this.#view.dispatch({ selection: { anchor: within(range[0]), head: within(range[1]) }, scrollIntoView: true });
    this.#view.focus();
  }
}
