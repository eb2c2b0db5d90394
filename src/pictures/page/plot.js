// The plot of each strategy's steps against the size.

/**
 * @typedef {{ strategy: string, steps: (number | null)[] }} Series
 * @typedef {{ variable: string, sizes: number[], series: Series[] }} Growth
 * @typedef {{ place: (value: number) => number, ticks: number[] }} Scale
 */

const PLOT = { width: 640, height: 380, left: 64, right: 530, top: 24, bottom: 340 };
const LABEL_HEIGHT = 14;
// Strategies often take the same steps, so their lines differ in their dashes too.
const COLOURS = ["#2f7fd6", "#d9620f", "#0f9d70", "#c45fa5", "#b08900", "#1ba3c4", "#8d6bdc", "#de4055"];
const DASHES = ["none", "8 6", "2 4", "12 4 2 4"];

/**
 * @param {Element} parent
 * @param {Growth} growth
 */
function addPlot(parent, growth) {
  if (growth.series.every(({ steps }) => steps.every((count) => count === null))) return;
  const figure = add(parent, "figure");
  const label = `Steps against ${growth.variable}, as in the table`;
  const svg = addShape(figure, "svg", {
    viewBox: `0 0 ${PLOT.width} ${PLOT.height}`,
    role: "img",
    "aria-label": label,
  });
  const choice = add(add(figure, "figcaption"), "label");
  const isLogarithmic = Object.assign(add(choice, "input"), { type: "checkbox", checked: true });
  choice.append(" logarithmic scale");
  isLogarithmic.onchange = () => drawPlot(svg, growth, isLogarithmic.checked);
  drawPlot(svg, growth, true);
}

/**
 * From zero to a round number that is at least `most`.
 * @param {number} most
 * @returns {Scale}
 */
function linearScale(most) {
  const unit = 10 ** Math.max(0, Math.floor(Math.log10(most / 6)));
  const stride = unit * ([1, 2, 5].find((factor) => factor * unit * 6 >= most) ?? 10);
  const count = Math.max(1, Math.ceil(most / stride));
  return {
    place: (value) => value / (count * stride),
    ticks: Array.from({ length: count + 1 }, (_, at) => at * stride),
  };
}

/**
 * Between two powers of ten. Zero is drawn as one.
 * @param {number[]} values
 * @returns {Scale}
 */
function logarithmicScale(values) {
  const power = (/** @type {number} */ value) => Math.log10(Math.max(1, value));
  const first = Math.floor(power(Math.min(...values)));
  const count = Math.max(1, Math.ceil(power(Math.max(...values))) - first);
  const ticks = Array.from({ length: count + 1 }, (_, at) => 10 ** (first + at));
  return { place: (value) => (power(value) - first) / count, ticks };
}

/**
 * @param {number[]} sizes
 * @param {boolean} isLogarithmic
 * @returns {Scale}
 */
function sizeScale(sizes, isLogarithmic) {
  const [first, last] = [sizes[0], sizes[sizes.length - 1]];
  if (isLogarithmic && first > 0 && last / first > 2 * sizes.length) return logarithmicScale(sizes);
  const ticks = sizes.filter((_, at) => at % Math.ceil(sizes.length / 16) === 0);
  return { place: (size) => (size - first) / (last - first || 1), ticks };
}

/**
 * @param {Element} svg
 * @param {Growth} growth
 * @param {boolean} isLogarithmic
 */
function drawPlot(svg, { variable, sizes, series }, isLogarithmic) {
  const counts = series.flatMap(({ steps }) => steps.filter((count) => count !== null));
  const across = sizeScale(sizes, isLogarithmic);
  const up = isLogarithmic ? logarithmicScale(counts) : linearScale(Math.max(...counts));
  const x = (/** @type {number} */ size) => PLOT.left + across.place(size) * (PLOT.right - PLOT.left);
  const y = (/** @type {number} */ count) => PLOT.bottom - up.place(count) * (PLOT.bottom - PLOT.top);

  svg.replaceChildren();
  const axes = addShape(svg, "g", { class: "axes" });
  for (const tick of up.ticks) {
    addShape(axes, "line", { x1: PLOT.left, x2: PLOT.right, y1: y(tick), y2: y(tick) });
    addShape(axes, "text", { x: PLOT.left - 8, y: y(tick) + 4, "text-anchor": "end" }, tick.toLocaleString("en"));
  }
  for (const tick of across.ticks) {
    addShape(axes, "text", { x: x(tick), y: PLOT.bottom + 18, "text-anchor": "middle" }, String(tick));
  }
  addShape(axes, "text", { x: PLOT.left - 8, y: 10, "text-anchor": "end" }, "steps");
  addShape(axes, "text", { x: (PLOT.left + PLOT.right) / 2, y: PLOT.height - 4, "text-anchor": "middle" }, variable);

  const ends = series.flatMap(({ strategy, steps }, index) => {
    const line = addShape(svg, "g", { color: COLOURS[index % COLOURS.length] });
    let [route, end] = ["", NaN];
    for (const [at, count] of steps.entries()) {
      if (count === null) continue;
      // The line breaks at a size that did not end.
      route += `${(steps[at - 1] ?? null) === null ? "M" : "L"}${x(sizes[at])} ${y(count)}`;
      const dot = addShape(line, "circle", { cx: x(sizes[at]), cy: y(count), r: 3 });
      addShape(dot, "title", {}, `${strategy}: ${count} steps at ${variable} = ${sizes[at]}`);
      end = y(count);
    }
    addShape(line, "path", { d: route, "stroke-dasharray": DASHES[index % DASHES.length] });
    return route ? [{ strategy, line, end }] : [];
  });

  // Each name stands level with the end of its line, or as little above that as the names below it allow.
  let free = PLOT.bottom;
  for (const [at, { strategy, line, end }] of ends.sort((one, other) => other.end - one.end).entries()) {
    const height = Math.max(Math.min(end, free), (ends.length - at) * LABEL_HEIGHT);
    addShape(line, "text", { x: PLOT.right + 10, y: height + 4, "font-weight": 600 }, strategy);
    free = height - LABEL_HEIGHT;
  }
}
