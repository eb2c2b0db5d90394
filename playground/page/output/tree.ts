// A search tree as a list of steps. Only a choice indents, and each alternative folds.

import { make } from "../dom.ts";
import type { Step } from "../protocol.ts";

/** Deeper alternatives follow their parent, since a browser cannot lay out very deep elements. */
const DEEPEST = 12;
const SIGNS = { answer: "✓", derived: "↳", failure: "✗", cut: "✂" };

/** The library sets the redex off by `⟦ ⟧`. */
function marked(text: string): (Node | string)[] {
  return text.split(/⟦([^⟧]*)⟧/).map((part, index) => (index % 2 ? make("mark", "", part) : part));
}

function title({ rule, parent }: Step, number: number): (Node | string)[] {
  const origin = parent === null || parent === number - 1 ? "" : ` (from ${parent})`;
  return [make("span", "faint", `${number}${origin} `), make("b", "", rule)];
}

function body({ equation, redex, bindings, goal, ending }: Step): HTMLElement[] {
  const lines = Object.entries({ by: equation, at: redex, bind: bindings, goal }).flatMap(([label, text]) =>
    text ? make("div", "line", make("span", "label faint", label), ...marked(text)) : [],
  );
  return ending ? [...lines, make("div", `ending ${ending[0]}`, `${SIGNS[ending[0]]} ${ending[1]}`)] : lines;
}

/** Each step comes after its parent. */
export function tree(steps: Step[]): HTMLElement {
  const root = { element: make("div", "tree") as HTMLElement, depth: 0 };
  const children = Map.groupBy(steps, (step) => step.parent);
  const branches: (typeof root)[] = [];
  steps.forEach((step, number) => {
    let branch = branches[step.parent ?? -1] ?? root;
    if ((children.get(step.parent)?.length ?? 0) > 1 && branch.depth < DEEPEST) {
      const element = make("details", "step", make("summary", "", ...title(step, number)), ...body(step));
      element.open = true;
      branch.element.append(element);
      branch = { element, depth: branch.depth + 1 };
    } else {
      branch.element.append(make("div", "step", make("div", "", ...title(step, number)), ...body(step)));
    }
    branches.push(branch);
  });
  return root.element;
}
