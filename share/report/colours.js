// The colours of a map, pixel by pixel, and their bar.

// Viridis (van der Walt and Smith, CC0), and red and blue from Cynthia Brewer's ColorBrewer.
const SEQUENTIAL = [0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725];
const DIVERGING = [0x2166ac, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xf7f7f7, 0xfddbc7, 0xf4a582, 0xd6604d, 0xb2182b];
const SHADES = 256, SHARPNESS = 2; // the canvas has so many pixels for each of the page's

/** Red, green and blue along a bar. One that has both signs is white at 0. @param {Axis} bar @returns {number[][]} */
function shadesOf(bar) {
  const zero = bar.log ? 0 : bar.share(0), isSigned = !bar.isUniform && zero > 0.05 && zero < 0.95;
  const stops = isSigned ? DIVERGING : SEQUENTIAL;
  return Array.from({ length: SHADES }, (_, shade) => {
    const share = (shade + 0.5) / SHADES;
    const position = 8 * (isSigned ? 0.5 + 0.5 * (share - zero) / Math.max(zero, 1 - zero) : share);
    const below = Math.floor(position), part = position - below;
    return [16, 8, 0].map(shift =>
      Math.round((1 - part) * (stops[below] >> shift & 255) + part * (stops[below + 1] >> shift & 255)));
  });
}

/** What a frame holds: for each pixel its polygon, or -1, and its value. */
class Raster {
  /** @param {Painting} painting @param {Axis} x @param {Axis} y */
  constructor({ section, places, means, atCorners, isSmooth }, x, y) {
    const width = SHARPNESS * (x.to - x.from), height = SHARPNESS * (y.from - y.to);
    Object.assign(this, { x, y, width, height });
    this.polygons = new Int32Array(width * height).fill(-1);
    this.values = new Float64Array(width * height).fill(NaN);
    const columns = places[0].map(at => width * x.share(at)), rows = places[1].map(at => height * (1 - y.share(at)));
    section.polygons.forEach((corners, polygon) => this.fill(polygon, corners.map(corner =>
      ({ column: columns[corner], row: rows[corner], value: isSmooth ? atCorners[corner] : means[polygon] }))));
  }

  /** Row by row, between the two sides that cross it.
   * @param {number} polygon @param {{column: number, row: number, value: number}[]} spots its corners */
  fill(polygon, spots) {
    const firstFrom = (place, count) => Math.min(Math.max(Math.ceil(place - 0.5), 0), count);
    const { lower, upper } = extent(spots.map(spot => spot.row));
    // Each runs downwards, so that neighbours round it alike and leave no pixel out.
    const sides = spots.map((spot, i) => [spot, spots[(i + 1) % spots.length]].sort((a, b) => a.row - b.row));
    for (let row = firstFrom(lower, this.height); row < firstFrom(upper, this.height); row++) {
      let left = { column: Infinity }, right = { column: -Infinity };
      sides.forEach(([a, b]) => {
        const part = (row + 0.5 - a.row) / (b.row - a.row);
        if (a.row > row + 0.5 === b.row > row + 0.5) return;
        const crossing = { column: a.column + part * (b.column - a.column), value: a.value + part * (b.value - a.value) };
        left = crossing.column < left.column ? crossing : left;
        right = crossing.column > right.column ? crossing : right;
      });
      const slope = (right.value - left.value) / (right.column - left.column), end = firstFrom(right.column, this.width);
      for (let column = firstFrom(left.column, this.width); column < end; column++) {
        this.polygons[row * this.width + column] = polygon;
        this.values[row * this.width + column] = left.value + slope * (column + 0.5 - left.column);
      }
    }
  }

  /** @param {number[]} pixel of the page @returns {number} -1 outside the mesh */
  polygonAt([across, down]) {
    const column = Math.floor(SHARPNESS * (across - this.x.from)), row = Math.floor(SHARPNESS * (down - this.y.to));
    const isInside = column >= 0 && column < this.width && row >= 0 && row < this.height;
    return isInside ? this.polygons[row * this.width + column] : -1;
  }

  /** @param {Axis} bar @returns {HTMLCanvasElement} */
  coloured(bar) {
    const canvas = html("canvas", { width: this.width, height: this.height });
    const image = new ImageData(this.width, this.height), pixels = new Uint32Array(image.data.buffer);
    const shades = new Uint32Array(Uint8Array.from(shadesOf(bar).flatMap(rgb => [...rgb, 255])).buffer);
    for (let pixel = 0; pixel < pixels.length; pixel++) {
      if (this.polygons[pixel] < 0) continue;
      const shade = Math.floor(SHADES * bar.share(this.values[pixel]));
      pixels[pixel] = shades[shade > 0 ? Math.min(shade, SHADES - 1) : 0];
    }
    canvas.getContext("2d").putImageData(image, 0, 0);
    return canvas;
  }
}

/** @param {Axis} bar @param {number} left */
function colourBar(bar, left) {
  const bands = shadesOf(bar).map((rgb, shade) =>
    svg("rect", { x: left, y: bar.to, width: 14, height: (bar.from - bar.to) * (1 - shade / SHADES), fill: `rgb(${rgb})` }));
  return svg("g", { class: "bar" }, ...bands, bar.draw("right", left + 14));
}
