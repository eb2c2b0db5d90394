// What passes between the page, its workers and the module. `src/request.rs` and `src/event.rs` have the same types.

export const STRATEGIES = ["need", "name", "value", "eager", "lazy", "lazy-simplify", "meta-unify", "fay-hullot"];
export const SEARCHES = ["depth", "breadth", "fair"];

/** All that a link carries. */
export interface Sheet {
  program: string;
  query: string;
  strategy: string;
  search: string;
  answers: number;
  mebibytes: number;
}

export const BLANK: Sheet = { program: "", query: "", strategy: "need", search: "depth", answers: 100, mebibytes: 256 };

export type Command = "run" | "compare" | "trace" | "check";

export interface Request extends Sheet {
  task: Command | "colour" | "diagnose";
  files: Record<string, string>;
}

export type Range = [from: number, to: number];

export interface Diagnostic {
  type: "diagnostic";
  severity: "error" | "warning" | "note";
  message: string;
  hints: string[];
  report: string;
  range: Range | null;
}

export interface End {
  type: "end";
  outcome: "exhausted" | "answer-limit" | "step-limit" | "time-limit" | "memory-limit" | "interrupted";
  answers: number;
  steps: number;
  milliseconds: number;
}

export interface Step {
  type: "step";
  parent: number | null;
  rule: string;
  equation: string | null;
  redex: string;
  bindings: string;
  goal: string;
  ending: [kind: "answer" | "derived" | "failure" | "cut", text: string] | null;
}

export type Event =
  | Diagnostic
  | End
  | Step
  | { type: "tokens"; tokens: [kind: string, Range][] }
  | { type: "table"; rows: string[][] }
  | { type: "query" | "answer" | "progress" | "remark" | "source" | "fault"; text: string };

/** From the page to a worker. */
export interface Job {
  module: WebAssembly.Module;
  request: Request;
}

/** From a worker to the page. A worker that is spent holds a broken or a bloated instance. */
export type Report = Event | { type: "done"; isSpent: boolean };
