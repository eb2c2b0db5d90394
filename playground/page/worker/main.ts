// A worker: carries out one job at a time, and turns a trap into an event.

import type { Job, Report } from "../protocol.ts";
import { Instance } from "./instance.ts";

/** More than this is not kept for the next job. */
const MOST_IDLE_MEMORY = 128 << 20;

let instance: Instance | undefined;

function explain(error: unknown): string {
  // Firefox has a kind of error of its own for a full stack.
  if (
    error instanceof Error &&
    ["RangeError", "InternalError"].includes(error.name) &&
    !/memory/i.test(error.message)
  ) {
    return "This is nested too deeply for the browser's stack. The `talos` command has no such limit.";
  }
  // A panic has said why already. A failed allocation only traps.
  return `Talos stopped, most likely because the browser gave it no more memory (${String(error)}).`;
}

onmessage = async ({ data: { module, request } }: MessageEvent<Job>) => {
  let hasFault = false;
  const send = (report: Report) => {
    hasFault ||= report.type === "fault";
    postMessage(report);
  };
  try {
    instance ??= new Instance(module);
    await instance.serve(request, send);
  } catch (error) {
    if (!hasFault) send({ type: "fault", text: explain(error) });
  }
  send({ type: "done", isSpent: hasFault || (instance?.memory ?? 0) > MOST_IDLE_MEMORY });
};
