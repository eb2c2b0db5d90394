// Errors and warnings in the editor, shortly after each change.

import { type Diagnostic as Mark, linter, lintGutter } from "@codemirror/lint";
import type { Extension } from "@codemirror/state";
import type { EditorView } from "@codemirror/view";

import { BLANK, type Diagnostic } from "./protocol.ts";
import { compiled, Talos } from "./talos.ts";

const DELAY_MS = 250;
/** A link is checked without being asked for, so that must end. */
const PATIENCE_MS = 10_000;

const talos = new Talos();

function mark({ severity, message, hints, range }: Diagnostic): Mark {
  const [from, to] = range ?? [0, 0];
  const lines = [message, ...hints.map((hint) => `hint: ${hint}`)];
  return { from, to, severity: severity === "note" ? "info" : severity, message: lines.join("\n") };
}

async function diagnose(view: EditorView): Promise<Mark[]> {
  const marks: Mark[] = [];
  const unchecked = (message: string) => marks.push({ from: 0, to: 0, severity: "warning", message });
  // A slow download is not the program's fault.
  await Promise.allSettled([compiled]);
  const timer = setTimeout(() => {
    unchecked("This program takes too long to be checked as you type.");
    talos.stop();
  }, PATIENCE_MS);
  await talos.ask("diagnose", { ...BLANK, program: view.state.doc.toString() }, (event) => {
    if (event.type === "diagnostic") marks.push(mark(event));
    if (event.type === "fault") unchecked(event.text);
  });
  clearTimeout(timer);
  return marks;
}

export const diagnostics: Extension = [linter(diagnose, { delay: DELAY_MS }), lintGutter()];
