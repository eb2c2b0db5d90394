// The panel that steps through one derivation, and marks the redex of each step in the goal before it.

class Stepper {
  /** @param {Element} parent */
  constructor(parent) {
    /** @type {Tree | undefined} */
    this.tree = undefined;
    /** @type {Step | undefined} */
    this.step = undefined;
    /** @type {Step[]} */
    this.path = [];

    this.panel = add(parent, "aside");
    const header = add(this.panel, "header");
    this.title = add(header, "h2");
    this.back = addButton(header, "← back", () => this.go(this.position() - 1));
    this.forward = addButton(header, "step →", () => this.go(this.position() + 1));
    this.slider = Object.assign(add(header, "input"), { type: "range", ariaLabel: "The step of the derivation" });
    this.slider.oninput = () => this.go(this.slider.valueAsNumber);
    this.count = add(header, "span", "", "note");
    this.another = addButton(header, "next answer", () => this.followNextAnswer());
    this.detail = Object.assign(add(this.panel, "dl"), { ariaLive: "polite" });

    addEventListener("keydown", (event) => {
      const stride = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!stride || event.altKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      this.go(this.position() + stride);
    });
  }

  position() {
    return this.step ? this.path.indexOf(this.step) : 0;
  }

  /** @param {number} position */
  go(position) {
    if (this.tree && this.path[position]) this.select(this.tree, this.path[position]);
  }

  followNextAnswer() {
    const steps = this.tree?.steps ?? [];
    const after = steps.indexOf(this.path[this.path.length - 1]) + 1;
    const answer = [...steps.slice(after), ...steps].find((step) => step.kind === "answer");
    if (this.tree && answer) this.select(this.tree, answer);
  }

  /**
   * Shows `step`. The derivation that is being followed stays, if the step is on it.
   * @param {Tree} tree
   * @param {Step} step
   */
  select(tree, step) {
    const previous = this.tree;
    [this.tree, this.step] = [tree, step];
    if (!this.path.includes(step)) this.path = derivationThrough(step);
    if (previous !== tree) previous?.paint();
    tree.reveal(step);

    const [position, last] = [this.position(), this.path.length - 1];
    this.title.textContent = tree.strategy;
    this.count.textContent = `step ${position} of ${last}`;
    Object.assign(this.slider, { max: last, value: position });
    this.back.disabled = position === 0;
    this.forward.disabled = position === last;
    this.another.disabled = tree.steps[0].answers === 0;
    this.describe(step);
  }

  /** @param {Step} step */
  describe(step) {
    this.detail.replaceChildren();
    /** @type {(name: string, text: string, className?: string) => HTMLElement} */
    const field = (name, text, className) => {
      add(this.detail, "dt", name);
      return add(this.detail, "dd", text, className);
    };
    if (step.parent) {
      const [before, redex, after] = markRedex(step.parent.goal, step.redex);
      const goal = field("goal", before);
      if (redex) add(goal, "mark", redex);
      goal.append(after);
      field("rule", step.equation ? `${step.rule} by ${step.equation}` : step.rule);
    }
    if (step.bindings) field("binds", step.bindings);
    if (step.goal) field(step.parent ? "leaves" : "goal", step.goal);
    if (step.ending) field("ends", step.ending, step.kind);
  }
}

/**
 * The text before the redex, the redex, and the text after it.
 *
 * `at` is the part of `goal` that a step worked on. Its redex is between `⟦ ⟧`, or else is all of it. Where a long goal has
 * been abridged, that part may not be found in it, and is then given alone.
 * @param {string} goal
 * @param {string} at
 */
function markRedex(goal, at) {
  const [, before, redex, after] = /^(.*?)⟦(.*)⟧(.*)$/s.exec(at) ?? ["", "", at, ""];
  const part = before + redex + after;
  const start = goal.indexOf(part);
  return start < 0
    ? [before, redex, after]
    : [goal.slice(0, start) + before, redex, after + goal.slice(start + part.length)];
}
