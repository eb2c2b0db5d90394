// A sheet as the fragment of an address: JSON, deflated, in base 64. A browser sends no fragment to any server.

import { BLANK, type Sheet } from "./protocol.ts";

/** A short link may inflate to gigabytes. */
const MOST_BYTES = 1 << 20;
const FORMAT = "deflate-raw";

function through(stream: GenericTransformStream, data: BlobPart): ReadableStream<Uint8Array> {
  return new Blob([data]).stream().pipeThrough(stream);
}

function limited(): TransformStream<Uint8Array, Uint8Array> {
  let bytes = 0;
  return new TransformStream({
    transform(chunk, next) {
      bytes += chunk.length;
      if (bytes > MOST_BYTES) throw new RangeError("a link holds at most 1 MiB");
      next.enqueue(chunk);
    },
  });
}

/** `undefined` if it is too long for a link. */
export async function encode(sheet: Sheet): Promise<string | undefined> {
  const json = new TextEncoder().encode(JSON.stringify(sheet));
  if (json.length > MOST_BYTES) return undefined;
  const bytes = new Uint8Array(await new Response(through(new CompressionStream(FORMAT), json)).arrayBuffer());
  const binary = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  return btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** `undefined` if it is damaged or too long. A field that is missing, or of the wrong type, is left blank. */
export async function decode(fragment: string): Promise<Sheet | undefined> {
  try {
    const bytes = Uint8Array.from(atob(fragment.replaceAll("-", "+").replaceAll("_", "/")), (it) => it.charCodeAt(0));
    const json = new Response(through(new DecompressionStream(FORMAT), bytes).pipeThrough(limited()));
    const given = (await json.json()) as Record<string, unknown>;
    const fitting = Object.entries(BLANK).filter(([name, blank]) => typeof given[name] === typeof blank);
    return { ...BLANK, ...Object.fromEntries(fitting.map(([name]) => [name, given[name]])) };
  } catch {
    return undefined;
  }
}
