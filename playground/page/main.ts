// The page: joins the form, the buttons, the address and the output.

import { find } from "./dom.ts";
import { EXAMPLES } from "./examples.ts";
import { Form } from "./form.ts";
import { decode, encode } from "./link.ts";
import { Output } from "./output/output.ts";
import { BLANK, type Command } from "./protocol.ts";
import { Talos } from "./talos.ts";

const COMMANDS: Command[] = ["run", "compare", "trace", "check"];
const FIRST_EXAMPLE = "insert.talos";
const SAVING_DELAY_MS = 400;

const talos = new Talos();
const form = new Form(saveSoon);
const output = new Output((range) => form.editor.select(range));
const examples = find("examples", HTMLSelectElement);
const stop = find("stop", HTMLButtonElement);

let saving: ReturnType<typeof setTimeout> | undefined;
/** Counts what has taken over the output, so that the end of an earlier command changes nothing. */
let turn = 0;

function takeOutput(): number {
  talos.stop();
  output.clear();
  stop.ariaDisabled = "true";
  return ++turn;
}

async function carryOut(command: Command): Promise<void> {
  const own = takeOutput();
  output.status = "Running…";
  stop.ariaDisabled = "false";
  const isComplete = await talos.ask(command, form.sheet, (event) => output.show(event));
  if (own !== turn) return;
  output.finish(isComplete);
  stop.ariaDisabled = "true";
}

/** The address follows the form, so a reload loses nothing. False if the program is too long for that. */
async function save(): Promise<boolean> {
  const fragment = await encode(form.sheet);
  history.replaceState(null, "", fragment ? `#${fragment}` : location.pathname);
  return fragment !== undefined;
}

function saveSoon(): void {
  const shown = form.editor.text;
  examples.value = [...EXAMPLES].find(([, program]) => program === shown)?.[0] ?? "";
  clearTimeout(saving);
  saving = setTimeout(save, SAVING_DELAY_MS);
}

async function copyLink(): Promise<string> {
  if (!(await save())) return "This program is too long for a link.";
  try {
    await navigator.clipboard.writeText(location.href);
    return "The link is copied.";
  } catch {
    return "The link is in the address bar.";
  }
}

function openExample(name: string): void {
  takeOutput();
  form.sheet = { ...BLANK, program: EXAMPLES.get(name) ?? "" };
}

/** A link runs nothing by itself. */
async function openAddress(): Promise<void> {
  clearTimeout(saving);
  const fragment = location.hash.slice(1);
  const sheet = fragment ? await decode(fragment) : undefined;
  if (sheet) {
    takeOutput();
    form.sheet = sheet;
  } else if (!form.editor.text) {
    openExample(FIRST_EXAMPLE);
  }
  clearTimeout(saving);
  if (fragment && !sheet) output.status = "This link is damaged, or too long.";
}

examples.append(...[...EXAMPLES.keys()].map((name) => new Option(name.replace(".talos", ""), name)));
examples.onchange = () => openExample(examples.value);
for (const command of COMMANDS) find(command, HTMLButtonElement).onclick = () => carryOut(command);
stop.onclick = () => talos.stop();
find("link", HTMLButtonElement).onclick = async () => (output.status = await copyLink());

addEventListener("keydown", (event) => {
  if (event.isComposing) return;
  if (event.key === "Escape" && !event.defaultPrevented) talos.stop();
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey || event.target === find("query", HTMLInputElement))) {
    event.preventDefault();
    void carryOut("run");
  }
});
addEventListener("hashchange", openAddress);
void openAddress();
