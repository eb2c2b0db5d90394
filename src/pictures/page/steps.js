// The steps of a search, unpacked from the page's data into a tree.

/**
 * @typedef {(string | [start: number, length: number])[]} Packed Text, and runs of the goal of the step before.
 * @typedef {[parent: number | null, rule: number, equation: number, kind: number,
 *   redex: Packed, bindings: Packed, goal: Packed, ending: Packed]} PackedStep
 * @typedef {{ strategy: string, cut: boolean, phrases: string[], steps: PackedStep[] }} PackedTree
 *
 * @typedef {object} Step
 * @property {Step | undefined} parent
 * @property {Step[]} children
 * @property {string} rule
 * @property {string} equation
 * @property {string} redex
 * @property {string} bindings
 * @property {string} goal
 * @property {string} kind How its branch ends, if it ends here.
 * @property {string} ending
 * @property {number} size Of its subtree.
 * @property {number} answers In its subtree.
 * @property {number} choices On the way to it.
 * @property {boolean} isFolded
 */

/**
 * @param {PackedTree} tree
 * @returns {Step[]} Each after its parent.
 */
function unpack({ phrases, steps: packed }) {
  /** @type {Step[]} */
  const steps = [];
  for (const [above, rule, equation, kind, ...texts] of packed) {
    const parent = above === null ? undefined : steps[above];
    const before = Array.from(parent?.goal ?? "");
    const [redex, bindings, goal, ending] = texts.map((pieces) =>
      pieces.map((it) => (typeof it === "string" ? it : before.slice(it[0], it[0] + it[1]).join(""))).join(""),
    );
    const named = { rule: phrases[rule], equation: phrases[equation], kind: phrases[kind] };
    const counts = { size: 1, answers: Number(named.kind === "answer"), choices: 0 };
    const step = { parent, children: [], redex, bindings, goal, ending, isFolded: false, ...named, ...counts };
    parent?.children.push(step);
    steps.push(step);
  }
  for (const { parent, size, answers } of steps.toReversed()) {
    if (parent) [parent.size, parent.answers] = [parent.size + size, parent.answers + answers];
  }
  for (const step of steps) step.choices = step.parent ? step.parent.choices + Number(isAlternative(step)) : 0;
  return steps;
}

/** @param {Step} step */
function isAlternative(step) {
  return (step.parent?.children.length ?? 0) > 1;
}

/**
 * The derivation through `step`, from the query to an answer if there is one below it.
 * @param {Step} step
 */
function derivationThrough(step) {
  const path = [step];
  for (let above = step.parent; above; above = above.parent) path.push(above);
  path.reverse();
  for (let last = step; last.children.length > 0; path.push(last)) {
    last = last.children.find((child) => child.answers > 0) ?? last.children[0];
  }
  return path;
}
