// Line plots, which name the point that is nearest to the pointer.

// Okabe and Ito's colours, which readers with any colour vision can tell apart.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

/** @typedef {{label?: string, points: number[][], marked?: boolean, unjoined?: boolean}} Series A NaN breaks it. */
/** @typedef {{name: string, si?: string, unit?: Unit, log?: boolean, lower?: number, upper?: number}} Scale */

/** @param {Iterable<number>} values a NaN does not count */
function extent(values) {
  let lower = Infinity, upper = -Infinity;
  for (const value of values) {
    lower = value < lower ? value : lower;
    upper = value > upper ? value : upper;
  }
  return { lower, upper };
}

/** @param {Series} one @param {string} stroke @param {Axis} x @param {Axis} y */
function curve(one, stroke, x, y) {
  const pixels = one.points.map(([a, b]) => isNaN(b) ? null : [x.position(a).toFixed(1), y.position(b).toFixed(1)]);
  const d = pixels.map((pixel, i) => pixel ? (pixels[i - 1] ? "L" : "M") + pixel : "").join("");
  const marks = one.marked || one.unjoined || pixels.length === 1 ? pixels.filter(Boolean) : [];
  return svg("g", {}, one.unjoined ? null : svg("path", { d, class: "curve", fill: "none", stroke, "stroke-width": 1.5 }),
    ...marks.map(([cx, cy]) => svg("circle", { cx, cy, r: 3, stroke, fill: one.unjoined ? "none" : stroke })));
}

/** @param {Series[]} series @param {Axis} x @param {Axis} y @param {number[]} pixel */
function nearestPoint(series, x, y, [column, row]) {
  let least = Infinity, text = "";
  for (const { label, points } of series) {
    for (const [a, b] of points) {
      const distance = Math.hypot(x.position(a) - column, (y.position(b) - row) / 10);
      if (!(distance < least)) continue;
      least = distance;
      const digits = Math.max(digitsFor(b, (y.upper - y.lower) / 1e4), y.log ? 4 : 1);
      text = `${label ?? y.name} = ${inUnit(b, y.unit, digits)} at ${x.name} = ${inUnit(a, x.unit)}`;
    }
  }
  return text;
}

/** @param {Series[]} series @param {(index: number) => string} colour */
function legend(series, colour) {
  return series.map((one, i) => one.label &&
    html("span", {}, html("b", { style: `color:${colour(i)}` }, one.unjoined ? "○ " : "━ "), one.label)).filter(Boolean);
}

/** Leaves out the points that its axes cannot show. The element keeps its axis `x`.
 * @param {Series[]} given @param {Scale} across @param {Scale} up @param {number} [width] */
function linePlot(given, across, up, width = 480) {
  const fits = (value, scale) => Number.isFinite(value) && (!scale.log || value > 0);
  const series = given.map(one => ({
    ...one, points: one.points.filter(([a]) => fits(a, across)).map(([a, b]) => [a, fits(b, up) ? b : NaN]),
  })).filter(one => one.points.some(([, b]) => !isNaN(b)));
  if (series.length === 0) return null;
  const points = series.flatMap(one => one.points), colour = i => COLOURS[i % COLOURS.length];
  const y = new Axis({ ...extent(points.map(([, b]) => b)), ...up, from: 0.45 * width, to: 16, margin: 6 });
  const x = new Axis({ ...extent(points.map(([a]) => a)), ...across, from: y.room(), to: width - 32 });
  const drawing = framed(x, y, width, ...series.map((one, i) => curve(one, colour(i), x, y)));
  const reading = html("p", { class: "reading" }), keys = legend(series, colour);
  drawing.onpointermove = event => reading.replaceChildren(nearestPoint(series, x, y, pixelOf(drawing, event)));
  drawing.onpointerleave = () => reading.replaceChildren();
  const caption = html("figcaption", {}, keys.length ? controls(...keys) : null, reading);
  return Object.assign(html("figure", {}, drawing, caption), { x });
}

/** Plots against time, under a choice of its unit and its scale.
 * @param {(time: Scale) => Child[]} plots @param {boolean} [log] at first */
function againstTime(plots, log = false) {
  const unit = unitChooser("Time in", draw).offer("s"), scale = switcher("Logarithmic time", draw, log);
  const drawn = html("div");
  function draw() {
    drawn.replaceChildren(grid(plots({ name: "time", si: "s", unit: unit.unit(), log: scale.box.checked })) ?? "");
  }
  draw();
  return drawn.firstElementChild && html("div", {}, controls(unit.element, scale.element), drawn);
}
