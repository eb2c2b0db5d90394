// The files of `examples/`, which `tools/bundle.ts` puts into the page.

declare const EXAMPLE_FILES: Record<string, string>;

const files = Object.entries(EXAMPLE_FILES);
const isProgram = (name: string) => name.endsWith(".talos");

export const EXAMPLES = new Map(files.filter(([name]) => isProgram(name)));

/** What programs may take their facts from. */
export const DATA = Object.fromEntries(files.filter(([name]) => !isProgram(name)));
