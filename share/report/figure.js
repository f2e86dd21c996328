// Axes and line plots.

// Okabe and Ito's colours, which readers with any colour vision can tell apart.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

/** Places values from `lower` to `upper` between the pixels `from` and `to`. */
class Axis {
  /** @param {{lower: number, upper: number, from: number, to: number, label: string, log?: boolean,
   *   margin?: number}} given */
  constructor(given) {
    Object.assign(this, given);
    if (this.upper - this.lower <= 1e-7 * Math.abs(this.upper)) {
      const pad = 0.05 * Math.abs(this.upper) || 1;
      this.lower -= pad;
      this.upper += pad;
    }
  }

  /** @param {number} value @returns {number} from 0 to 1 */
  share(value) {
    const scaled = this.log ? Math.log10 : Number;
    return (scaled(value) - scaled(this.lower)) / (scaled(this.upper) - scaled(this.lower));
  }

  /** @param {number} value */
  position(value) {
    return this.from + (this.to - this.from) * this.share(value);
  }

  /** @returns {number[]} */
  ticks() {
    const wanted = Math.max(3, Math.abs(this.to - this.from) / 70);
    const decades = this.log && this.upper > 30 * this.lower;
    const [lower, upper] = [this.lower, this.upper].map(decades ? Math.log10 : Number);
    const rough = (upper - lower) / wanted, decade = 10 ** Math.floor(Math.log10(rough));
    const round = decade * (rough < 1.5 * decade ? 1 : rough < 3.5 * decade ? 2 : rough < 7.5 * decade ? 5 : 10);
    const step = decades ? Math.max(round, 1) : round, ticks = [];
    for (let i = Math.ceil(lower / step - 1e-9); i * step <= upper + 1e-9 * step && ticks.length < 40; i++) {
      ticks.push(decades ? 10 ** (i * step) : i * step);
    }
    return ticks;
  }

  /** As many of the ticks as have room for their numbers side by side. @returns {number[]} */
  spacedTicks() {
    const ticks = this.ticks(), widest = Math.max(...ticks.map(tick => 8 * shown(tick, 12).length + 8));
    const stride = Math.ceil(widest / Math.abs(this.position(ticks[1]) - this.position(ticks[0]))) || 1;
    return ticks.filter((tick, i) => i % stride === 0);
  }

  /** @param {"below"|"left"|"right"} side @param {number} across the pixel at which it stands */
  draw(side, across) {
    const below = side === "below", out = side === "left" ? -1 : 1, middle = (this.from + this.to) / 2;
    const parts = (below ? this.spacedTicks() : this.ticks()).flatMap(tick => {
      const along = this.position(tick);
      const place = below ? { x: along, y: across + 18, "text-anchor": "middle" }
        : { x: across + 7 * out, y: along + 4, "text-anchor": out < 0 ? "end" : "start" };
      const mark = below ? `M${along},${across}v4` : `M${across},${along}h${4 * out}`;
      return [svg("path", { d: mark, stroke: "#202020" }), svg("text", place, shown(tick, 12))];
    });
    const transform = below ? `translate(${middle},${across + 35})`
      : `translate(${across + 74 * out},${middle})rotate(-90)`;
    return svg("g", {}, ...parts, svg("text", { transform, "text-anchor": "middle" }, this.label));
  }
}

/** @param {Axis} x @param {Axis} y @param {number} width @param {number} height @param {...Node} content */
function framed(x, y, width, height, ...content) {
  const top = y.to - (y.margin ?? 0), bottom = y.from + (y.margin ?? 0);
  const box = { x: x.from, y: top, width: x.to - x.from, height: bottom - top, fill: "none", stroke: "#202020" };
  return svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, role: "img" }, ...content,
    svg("rect", box), x.draw("below", bottom), y.draw("left", x.from));
}

/** @typedef {{label?: string, points: number[][], marked?: boolean}} Series */

/** @param {Series[]} series @param {0|1} coordinate */
function extent(series, coordinate) {
  let lower = Infinity, upper = -Infinity;
  for (const point of series.flatMap(one => one.points)) {
    lower = Math.min(lower, point[coordinate]);
    upper = Math.max(upper, point[coordinate]);
  }
  return { lower, upper };
}

/** @param {Series} one @param {string} stroke @param {Axis} x @param {Axis} y */
function curve(one, stroke, x, y) {
  const pixels = one.points.map(([a, b]) => [x.position(a).toFixed(1), y.position(b).toFixed(1)]);
  const marks = one.marked || pixels.length === 1 ? pixels : [];
  return svg("g", {}, svg("polyline", { points: pixels.join(" "), fill: "none", stroke, "stroke-width": 1.5 }),
    ...marks.map(([cx, cy]) => svg("circle", { cx, cy, r: 3, fill: stroke })));
}

/**
 * Leaves out the points that its axes cannot show.
 * @param {Series[]} given @param {{x: string, y: string, log?: boolean, range?: object, width?: number}} options
 */
function linePlot(given, { x: xLabel, y: yLabel, log = false, range, width = 480 }) {
  const fits = ([a, b]) => Number.isFinite(a) && Number.isFinite(b) && (!log || b > 0);
  const series = given.map(one => ({ ...one, points: one.points.filter(fits) })).filter(one => one.points.length);
  if (series.length === 0) return null;
  const x = new Axis({ ...extent(series, 0), from: 88, to: width - 24, label: xLabel });
  const y = new Axis({ ...(range ?? extent(series, 1)), from: 0.45 * width, to: 16, label: yLabel, log, margin: 6 });
  const colour = i => COLOURS[i % COLOURS.length];
  const keys = series.map((one, i) =>
    one.label && html("span", {}, html("b", { style: `color:${colour(i)}` }, "━ "), one.label));
  return html("figure", {}, framed(x, y, width, y.from + 48, ...series.map((one, i) => curve(one, colour(i), x, y))),
    html("figcaption", { class: "controls" }, ...keys.filter(Boolean)));
}
