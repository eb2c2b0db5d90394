// One instance of the module, and the host's side of `src/host.rs`.

import type { Event, Request } from "../protocol.ts";

/** A browser has only so much address space for them. */
const MOST_STACKS = 2500;

interface Exports {
  memory: WebAssembly.Memory;
  serve(length: number): void;
  enter(level: number): void;
}

type Entry = (argument: number) => Promise<void> | void;

/** With promise integration (JSPI), each call into the module runs on a stack of its own. */
const { Suspending, promising } = WebAssembly as {
  Suspending?: new (call: Entry) => Entry;
  promising?: (call: Entry) => Entry;
};

export class Instance {
  #exports: Exports;
  #enter: Entry;
  #stacks = 0;
  #request = new Uint8Array();
  #listener: (event: Event) => void = () => {};

  constructor(module: WebAssembly.Module) {
    const host = {
      milliseconds: () => performance.now(),
      read_request: (start: number) => this.#bytes(start, this.#request.length).set(this.#request),
      write_event: (start: number, length: number) =>
        this.#listener(JSON.parse(new TextDecoder().decode(this.#bytes(start, length))) as Event),
      on_new_stack: Suspending
        ? new Suspending((level) => this.#onNewStack(level))
        : (level: number) => this.#exports.enter(level),
    };
    this.#exports = new WebAssembly.Instance(module, { host }).exports as unknown as Exports;
    this.#enter = promising?.(this.#exports.enter) ?? this.#exports.enter;
  }

  /** It never shrinks. */
  get memory(): number {
    return this.#exports.memory.buffer.byteLength;
  }

  /** Rejects if the module traps, after which the instance is of no use. */
  async serve(request: Request, listener: (event: Event) => void): Promise<void> {
    const wellFormed = (_: string, value: unknown) => (typeof value === "string" ? value.toWellFormed() : value);
    this.#request = new TextEncoder().encode(JSON.stringify(request, wellFormed));
    this.#listener = listener;
    await (promising?.(this.#exports.serve) ?? this.#exports.serve)(this.#request.length);
  }

  #bytes(start: number, length: number): Uint8Array {
    return new Uint8Array(this.#exports.memory.buffer, start >>> 0, length);
  }

  async #onNewStack(level: number): Promise<void> {
    if (++this.#stacks > MOST_STACKS) throw new RangeError("too many stacks");
    // Called from here, the new stack would lie inside the last one. So that is suspended first.
    await null;
    await this.#enter(level);
    this.#stacks -= 1;
  }
}
