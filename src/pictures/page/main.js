// Builds the page from its data: for each query a heading, the table, the remarks, and the plot or the trees.

/**
 * @typedef {object} Section
 * @property {string} heading
 * @property {string[][]} table
 * @property {boolean[]} counts Which columns hold numbers.
 * @property {string[]} remarks
 * @property {Growth | null} growth
 * @property {PackedTree[]} trees
 */

/**
 * @param {Element} parent
 * @param {Section} section
 */
function addReport(parent, { table, counts, remarks, growth }) {
  const report = add(parent, "div", "", "report");
  const grid = add(add(report, "div", "", "table"), "table");
  for (const [index, cells] of table.entries()) {
    const row = add(grid, "tr");
    cells.forEach((cell, column) => add(row, index > 0 ? "td" : "th", cell, counts[column] ? "count" : ""));
  }
  if (growth) addPlot(report, growth);
  for (const remark of remarks) {
    const paragraph = add(parent, "p");
    remark.split("`").forEach((text, index) => add(paragraph, index % 2 === 1 ? "code" : "span", text));
  }
}

/** @param {Section[]} sections */
function build(sections) {
  const main = document.getElementsByTagName("main")[0];
  const isDrawn = (/** @type {PackedTree} */ tree) => tree.steps.length > 0;
  const stepper = sections.some(({ trees }) => trees.some(isDrawn)) ? new Stepper(document.body) : undefined;
  for (const section of sections) {
    add(main, "h1", section.heading);
    if (section.table.length > 0) addReport(main, section);
    if (!stepper) continue;
    const side = add(main, "div", "", "trees");
    for (const packed of section.trees.filter(isDrawn)) {
      const tree = new Tree(side, packed, stepper);
      if (!stepper.tree) stepper.select(tree, derivationThrough(tree.steps[0])[1] ?? tree.steps[0]);
    }
  }
  document.title = sections[0]?.heading ?? document.title;
}

build(JSON.parse(document.getElementById("data")?.textContent ?? "[]"));
