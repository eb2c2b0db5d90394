// The pane that shows the events of a command.

import { find, make } from "../dom.ts";
import type { Diagnostic, End, Event, Range, Step } from "../protocol.ts";
import { table } from "./table.ts";
import { tree } from "./tree.ts";

const STOPS: Record<End["outcome"], string> = {
  exhausted: "",
  "answer-limit": "Stopped at the limit on answers. ",
  "step-limit": "Stopped at the limit on steps. ",
  "time-limit": "Stopped at the time limit. ",
  "memory-limit": "Stopped at the memory limit. ",
  interrupted: "Stopped. ",
};

function plural(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

function summary({ outcome, answers, steps, milliseconds }: End): HTMLElement {
  const counts = [answers ? plural(answers, "answer") : "No answer", plural(steps, "step")];
  const text = `${STOPS[outcome]}${counts.join(", ")}, ${Math.round(milliseconds)} ms`;
  return make("p", outcome === "exhausted" ? "end faint" : "end cut", text);
}

export class Output {
  #pane = find("output", HTMLElement);
  #status = find("status", HTMLElement);
  #progress = make("p", "progress faint");
  /** Those of the trace in hand, which is drawn when it is whole. */
  #steps: Step[] = [];
  #goTo: (range: Range) => void;

  constructor(goTo: (range: Range) => void) {
    this.#goTo = goTo;
  }

  /** One line, which a screen reader announces. */
  set status(text: string) {
    this.#status.textContent = text;
  }

  clear(): void {
    this.#pane.replaceChildren();
    this.#steps = [];
    this.status = "";
  }

  show(event: Event): void {
    if (event.type === "step") return void this.#steps.push(event);
    if (this.#steps.length > 0) this.#pane.append(tree(this.#steps.splice(0)));
    this.#progress.remove();
    this.#pane.append(this.#draw(event));
  }

  /** The best answer so far stays if the command was stopped. */
  finish(isComplete: boolean): void {
    if (isComplete) this.#progress.remove();
    this.status = !isComplete ? "Stopped." : this.#pane.querySelector(".error") ? "Failed." : "Done.";
  }

  #draw(event: Exclude<Event, Step>): HTMLElement | string {
    switch (event.type) {
      case "query":
        return make("h2", "", `?- ${event.text}.`);
      case "answer":
        return make("div", "answer", event.text);
      case "progress":
        this.#progress.textContent = event.text;
        return this.#progress;
      case "remark":
        return make("p", "remark", event.text);
      case "source":
        return make("pre", "", event.text);
      case "fault":
        return make("p", "fault error", event.text);
      case "diagnostic":
        return this.#diagnostic(event);
      case "table":
        return table(event.rows);
      case "end":
        return summary(event);
      case "tokens":
        return "";
    }
  }

  #diagnostic({ severity, report, range }: Diagnostic): HTMLElement {
    const element = make("div", `diagnostic ${severity}`, make("pre", "", report.trimEnd()));
    if (range) {
      element.appendChild(make("button", "", "Show in the program")).onclick = () => this.#goTo(range);
    }
    return element;
  }
}
