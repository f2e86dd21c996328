// Axes, and the frame that two of them make.

const INK = "#202020";
const LETTER_WIDTH = 8; // pixels, at the most

/** The nearest of 1, 2 and 5 times a power of ten. @param {number} rough */
function roundNumber(rough) {
  const decade = 10 ** Math.floor(Math.log10(rough)), lead = rough / decade;
  return decade * (lead < 1.5 ? 1 : lead < 3.5 ? 2 : lead < 7.5 ? 5 : 10);
}

/** Places values from `lower` to `upper`, which are in the unit `si`, between the pixels `from` and `to`. */
class Axis {
  /** @param {{lower: number, upper: number, from?: number, to?: number, name: string, si?: string, unit?: Unit,
   *   log?: boolean, margin?: number}} given With no `unit`, a readable one is shown. */
  constructor(given) {
    Object.assign(this, given);
    if (this.upper - this.lower <= 1e-9 * Math.abs(this.upper)) {
      const pad = 0.05 * Math.abs(this.upper) || 1;
      this.lower -= pad;
      this.upper += pad;
    }
    this.unit ??= readableUnit(this.si, Math.max(-this.lower, this.upper));
  }

  /** @param {number} value @returns {number} from 0 to 1 */
  share(value) {
    if (this.log) return Math.log(value / this.lower) / Math.log(this.upper / this.lower);
    return (value - this.lower) / (this.upper - this.lower);
  }

  /** @param {number} value */
  position(value) {
    return this.from + (this.to - this.from) * this.share(value);
  }

  /** @param {number} pixel */
  valueAt(pixel) {
    const share = (pixel - this.from) / (this.to - this.from);
    return this.log ? this.lower * (this.upper / this.lower) ** share : this.lower + share * (this.upper - this.lower);
  }

  /** About so many values that are round in the unit shown. @param {number} wanted @returns {number[]} */
  roundValues(wanted) {
    const decades = this.log && this.upper > 30 * this.lower;
    const [lower, upper] = [this.lower, this.upper].map(end => end / this.unit.size).map(decades ? Math.log10 : Number);
    const step = Math.max(roundNumber((upper - lower) / wanted), decades ? 1 : 0), values = [];
    for (let i = Math.ceil(lower / step - 1e-9); i * step <= upper + 1e-9 * step && values.length < 200; i++) {
      values.push((decades ? 10 ** (i * step) : i * step) * this.unit.size);
    }
    return values;
  }

  /** @returns {number[]} */
  ticks() {
    return this.roundValues(Math.max(3, Math.abs(this.to - this.from) / 70));
  }

  /** @param {number} value */
  numeral(value) {
    return shown(value / this.unit.size, 12);
  }

  /** Of its longest number, in pixels. */
  numeralWidth() {
    return LETTER_WIDTH * Math.max(0, ...this.ticks().map(tick => this.numeral(tick).length));
  }

  /** The pixels that it takes beside a frame, with its label. */
  room() {
    return Math.max(this.numeralWidth(), 40) + 30;
  }

  /** As many of the ticks as have room for their numbers. @param {number} needed pixels @returns {number[]} */
  spacedTicks(needed) {
    let last = -Infinity;
    return this.ticks().filter(tick => {
      const hasRoom = Math.abs(this.position(tick) - last) >= needed;
      last = hasRoom ? this.position(tick) : last;
      return hasRoom;
    });
  }

  /** @param {"below"|"left"|"right"} side @param {number} across the pixel at which it stands */
  draw(side, across) {
    const below = side === "below", out = side === "left" ? -1 : 1, middle = (this.from + this.to) / 2;
    const parts = this.spacedTicks(below ? this.numeralWidth() + LETTER_WIDTH : 16).flatMap(tick => {
      const along = this.position(tick);
      const place = below ? { x: along, y: across + 20, "text-anchor": "middle" }
        : { x: across + 7 * out, y: along + 4, "text-anchor": out < 0 ? "end" : "start" };
      const mark = below ? `M${along},${across}v4` : `M${across},${along}h${4 * out}`;
      return [svg("path", { d: mark, stroke: INK }), svg("text", place, this.numeral(tick))];
    });
    const transform = below ? `translate(${middle},${across + 38})`
      : `translate(${across + (this.room() - 12) * out + 4},${middle})rotate(-90)`;
    return svg("g", {}, ...parts, svg("text", { transform, "text-anchor": "middle" }, withUnit(this.name, this.unit.name)));
  }
}

/** The content is cut to the frame. @param {Axis} x @param {Axis} y @param {number} width @param {...Node} content */
function framed(x, y, width, ...content) {
  const top = y.to - (y.margin ?? 0), bottom = y.from + (y.margin ?? 0), height = bottom + 46;
  const box = { x: x.from, y: top, width: x.to - x.from, height: bottom - top };
  return svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, role: "img" },
    svg("svg", { ...box, viewBox: Object.values(box).join(" ") }, ...content),
    svg("rect", { ...box, class: "frame", fill: "none", stroke: INK }), x.draw("below", bottom), y.draw("left", x.from));
}

/** Where the pointer is, in the pixels of a drawing. @param {SVGSVGElement} drawing @param {MouseEvent} event */
function pixelOf(drawing, event) {
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(drawing.getScreenCTM().inverse());
  return [x, y];
}
