// A search tree that folds. Only a choice indents, and only the rows in view are in the document.

const ROW_HEIGHT = 22;
const DEEPEST_INDENT = 16;

class Tree {
  /**
   * @param {Element} parent
   * @param {PackedTree} packed
   * @param {Stepper} stepper
   */
  constructor(parent, packed, stepper) {
    this.strategy = packed.strategy;
    this.steps = unpack(packed);
    this.stepper = stepper;
    /** @type {Step[]} */
    this.visible = [];

    const box = add(parent, "section", "", "tree");
    const header = add(box, "header");
    add(header, "h2", this.strategy);
    add(header, "span", packed.cut ? `cut at ${this.steps.length} nodes` : `${this.steps.length} nodes`, "note");
    addButton(header, "fold to answers", () => this.foldAll((step) => isAlternative(step) && step.answers === 0));
    addButton(header, "unfold", () => this.foldAll(() => false));
    this.view = add(box, "div", "", "view");
    this.rows = add(this.view, "div", "", "rows");
    Object.assign(this.view, { tabIndex: 0, role: "group", ariaLabel: `The search tree of ${this.strategy}` });
    this.view.onscroll = () => this.paint();
    this.view.onkeydown = (event) => this.press(event);
    addEventListener("resize", () => this.paint());
    this.layOut();
  }

  /** @param {(step: Step) => boolean} isFolded */
  foldAll(isFolded) {
    for (const step of this.steps) step.isFolded = canFold(step) && isFolded(step);
    this.layOut();
  }

  /** @param {Step} step */
  toggle(step) {
    step.isFolded = canFold(step) && !step.isFolded;
    this.layOut();
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const current = this.stepper.tree === this ? this.stepper.step : undefined;
    const row = current ? this.visible.indexOf(current) : -1;
    if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      const next = this.visible[event.key === "ArrowDown" ? row + 1 : row - 1];
      if (next) this.stepper.select(this, next);
    } else if (current && (event.key === "Enter" || event.key === " ")) {
      this.toggle(current);
    } else {
      return;
    }
    event.preventDefault();
  }

  /**
   * Unfolds what hides `step`, and scrolls to it.
   * @param {Step} step
   */
  reveal(step) {
    for (let above = step.parent; above; above = above.parent) above.isFolded = false;
    this.layOut();
    const top = this.visible.indexOf(step) * ROW_HEIGHT;
    this.view.scrollTop = Math.min(top, Math.max(this.view.scrollTop, top + ROW_HEIGHT - this.view.clientHeight));
  }

  layOut() {
    const pending = this.steps.filter((step) => !step.parent).reverse();
    this.visible = [];
    for (let step = pending.pop(); step; step = pending.pop()) {
      this.visible.push(step);
      if (!step.isFolded) step.children.toReversed().forEach((child) => pending.push(child));
    }
    this.rows.style.height = `${this.visible.length * ROW_HEIGHT}px`;
    this.paint();
  }

  paint() {
    const first = Math.floor(this.view.scrollTop / ROW_HEIGHT);
    const inView = this.visible.slice(first, first + Math.ceil(innerHeight / ROW_HEIGHT) + 1);
    const followed = new Set(this.stepper.path);
    this.rows.replaceChildren();
    for (const [offset, step] of inView.entries()) {
      const row = add(this.rows, "div", "", "row");
      row.classList.toggle("followed", followed.has(step));
      row.classList.toggle("selected", step === this.stepper.step);
      row.style.top = `${(first + offset) * ROW_HEIGHT}px`;
      row.onclick = () => this.stepper.select(this, step);
      add(row, "span", "", "indent").style.width = `${Math.min(step.choices, DEEPEST_INDENT) * 16}px`;
      const sign = canFold(step) ? (step.isFolded ? "▸" : "▾") : isAlternative(step) ? "•" : "";
      add(row, "span", sign, "fold").onclick = () => this.toggle(step);
      add(row, "span", `${step.rule} ${step.bindings}`.trim() + " ");
      if (step.isFolded) add(row, "span", `[${step.size - 1} more] `, step.answers > 0 ? "answer" : "failure");
      add(row, "span", step.ending || step.goal, step.kind || "goal");
    }
  }
}

/** @param {Step} step */
function canFold(step) {
  return step.children.length > 1 || (step.size > 1 && (!step.parent || isAlternative(step)));
}
