// One map of a field, or in 1D its curve.

/** @typedef {{section: Section, places: Float64Array[], means: Float64Array, atCorners: Float64Array,
 *   isSmooth: boolean}} Painting `places` are those of the corners, which may have moved. */
/** @typedef {{window: Window, scale: Scale, exaggeration?: number, contours: number[], line?: number[][]}} Look
 *   A scale with no range takes that of what is in the window. */

const MOST_WIDTH = 760, MOST_HEIGHT = 480, FLATTEST = 0.15, TALLEST = 4;

/** True to scale, unless that would leave a sliver. @param {Look} look */
function frameOf({ window: [across, up], exaggeration }) {
  const natural = (up.upper - up.lower) / (across.upper - across.lower);
  const own = natural < FLATTEST ? roundNumber(0.35 / natural) : natural > TALLEST ? 1 / roundNumber(natural / 2) : 1;
  const aspect = Math.min(Math.max(natural * (exaggeration ?? own), 0.01), 100);
  const width = Math.round(Math.min(MOST_WIDTH, MOST_HEIGHT / aspect));
  return { width, height: Math.round(width * aspect), exaggeration: aspect / natural };
}

/** A whole number alone is a count. @param {number[]} asked in the bar's unit @param {Axis} bar */
function contourLevels(asked, bar) {
  const isCount = asked.length === 1 && Number.isInteger(asked[0]) && asked[0] > 0;
  return isCount ? bar.roundValues(Math.min(asked[0], 50)) : asked.map(level => level * bar.unit.size);
}

/** @param {number[][]} line @param {Axis} x @param {Axis} y */
function lineOfProfile(line, x, y) {
  const [from, to] = line.map(([a, b]) => [x.position(a), y.position(b)]);
  return svg("g", { stroke: "#d55e00", "stroke-width": 2 }, svg("path", { d: `M${from}L${to}` }),
    svg("circle", { cx: from[0], cy: from[1], r: 3, fill: "white" }));
}

/** Lays a canvas under the frame of a drawing, so that both shrink together.
 * @param {HTMLCanvasElement} canvas @param {SVGSVGElement} drawing @param {Axis} x @param {Axis} y */
function layered(canvas, drawing, x, y) {
  const { width, height } = drawing.viewBox.baseVal, percent = (part, whole) => `${100 * part / whole}%`;
  Object.assign(canvas.style, {
    left: percent(x.from, width), width: percent(x.to - x.from, width),
    top: percent(y.to, height), height: percent(y.from - y.to, height),
  });
  return html("div", { class: "layers" }, canvas, drawing);
}

/** The element keeps its axes, its raster and its exaggeration. @param {Painting} painting @param {Look} look */
function drawnMap(painting, look) {
  const { width, height, exaggeration } = frameOf(look), lengths = look.window.map(side => side.upper - side.lower);
  const side = k => ({
    ...look.window[k], name: "xyz"[painting.section.axes[k]],
    unit: readableUnit("m", exaggeration === 1 ? Math.max(...lengths) : lengths[k]),
  });
  const y = new Axis({ ...side(1), from: 10 + height, to: 10 }), left = Math.max(y.room(), 86);
  const x = new Axis({ ...side(0), from: left, to: left + width });
  const raster = new Raster(painting, x, y), seen = extent(raster.values);
  const range = { ...(seen.lower <= seen.upper ? seen : extent(painting.means)), ...look.scale };
  const bar = new Axis({ ...range, isUniform: range.lower === range.upper, from: y.from, to: y.to });
  const drawing = framed(x, y, x.to + 32 + bar.room(),
    ...contourLines(painting, contourLevels(look.contours, bar), bar, raster), look.line && lineOfProfile(look.line, x, y));
  drawing.append(colourBar(bar, x.to + 14));
  return Object.assign(layered(raster.coloured(bar), drawing, x, y), { x, y, bar, raster, exaggeration });
}

/** @param {number[]} positions @param {Float64Array} means @param {Look} look */
function drawnCurve(positions, means, { window: [across], scale }) {
  const points = positions.map((x, cell) => [x, means[cell]]).sort((a, b) => a[0] - b[0]);
  const seen = points.filter((_, i) => !(points[i + 1]?.[0] < across.lower || points[i - 1]?.[0] > across.upper));
  return linePlot([{ points: seen }], { ...across, name: "x", unit: readableUnit("m", across.upper - across.lower) }, scale, 800);
}
