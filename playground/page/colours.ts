// Colours from the library's own scanner. Until new ones arrive, the old ones move with the text.

import { type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, ViewPlugin } from "@codemirror/view";

import { BLANK } from "./protocol.ts";
import { Talos } from "./talos.ts";

const recolour = StateEffect.define<DecorationSet>();

const marks = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, { effects, changes }) => effects.find((effect) => effect.is(recolour))?.value ?? old.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

const painter = ViewPlugin.define((view) => {
  const talos = new Talos();
  let isBusy = false;
  async function paint(): Promise<void> {
    const { doc } = view.state;
    isBusy = true;
    await talos.ask("colour", { ...BLANK, program: doc.toString() }, (event) => {
      if (event.type !== "tokens" || view.state.doc !== doc) return;
      const ranges = event.tokens.map(([kind, range]) => Decoration.mark({ class: kind }).range(...range));
      view.dispatch({ effects: recolour.of(Decoration.set(ranges)) });
    });
    isBusy = false;
    if (view.state.doc !== doc) void paint();
  }
  return { update: ({ docChanged }) => void (docChanged && !isBusy && paint()) };
});

export const colours: Extension = [marks, painter];
