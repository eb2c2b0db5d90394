// Talos in a worker. To stop it is to end the worker, which needs no help from the code inside.

import { DATA } from "./examples.ts";
import type { Event, Job, Report, Request, Sheet } from "./protocol.ts";

/** Compiled once. It is not streamed, since that would need the server to know its media type. */
export const compiled: Promise<WebAssembly.Module> = fetch("talos.wasm").then(async (response) => {
  if (!response.ok) throw new Error(`${response.status} ${response.statusText}`);
  return WebAssembly.compile(await response.arrayBuffer());
});

export class Talos {
  #worker: Worker | undefined;
  #finish: ((isComplete: boolean) => void) | undefined;

  /** Stops the task in hand, if there is one. Gives false if this one is stopped in its turn. */
  ask(task: Request["task"], sheet: Sheet, listener: (event: Event) => void): Promise<boolean> {
    this.stop();
    return new Promise((finish) => {
      this.#finish = finish;
      const hear = (report: Report) => {
        if (this.#finish !== finish) return;
        if (report.type === "done") this.#end(true, report.isSpent);
        else listener(report);
      };
      const fail = (cause: unknown) => {
        hear({ type: "fault", text: `Talos could not be started: ${String(cause)}` });
        hear({ type: "done", isSpent: true });
      };
      const start = (module: WebAssembly.Module) => {
        if (this.#finish !== finish) return;
        this.#worker ??= new Worker("worker.js");
        this.#worker.onmessage = ({ data }: MessageEvent<Report>) => hear(data);
        this.#worker.onerror = (error) => fail(error.message ?? "its worker did not load");
        this.#worker.postMessage({ module, request: { ...sheet, task, files: DATA } } satisfies Job);
      };
      compiled.then(start).catch(fail);
    });
  }

  stop(): void {
    if (this.#finish) this.#end(false, true);
  }

  #end(isComplete: boolean, isSpent: boolean): void {
    if (isSpent) {
      this.#worker?.terminate();
      this.#worker = undefined;
    }
    this.#finish?.(isComplete);
    this.#finish = undefined;
  }
}
