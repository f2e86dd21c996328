// Contours, each with its number where that covers no other.

/** In pixels. @param {Painting} painting @param {number} level @param {Axis} x @param {Axis} y @returns {number[][][]} */
function contourSegments({ section, places, atCorners }, level, x, y) {
  return section.polygons.flatMap(corners => {
    const ends = crossings(corners, corner => atCorners[corner] - level)
      .map(mix => [x.position(mix(places[0])), y.position(mix(places[1]))]);
    return [ends.slice(0, 2), ends.slice(2)].filter(segment => segment.length);
  });
}

/** The free place on a contour that is nearest to the middle of its part in the frame.
 * @param {number[][][]} segments @param {number} width of the label @param {Raster} raster
 * @param {{at: number[], width: number}[]} taken @returns {number[]|undefined} */
function placeForLabel(segments, width, raster, taken) {
  const inside = segments.map(([a, b]) => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2]).filter(([column, row]) =>
    [-1, 1].every(side => [-8, 8].every(rise => raster.polygonAt([column + side * width / 2, row + rise]) >= 0)));
  const middle = [0, 1].map(k => inside.reduce((sum, at) => sum + at[k], 0) / inside.length);
  const distance = at => Math.hypot(at[0] - middle[0], at[1] - middle[1]);
  const isFree = at => taken.every(other =>
    Math.abs(at[0] - other.at[0]) > (width + other.width) / 2 + 4 || Math.abs(at[1] - other.at[1]) > 20);
  return inside.sort((a, b) => distance(a) - distance(b)).find(isFree);
}

/** @param {Painting} painting @param {number[]} levels @param {Axis} bar @param {Raster} raster */
function contourLines(painting, levels, bar, raster) {
  const lines = [], labels = [], taken = [];
  for (const level of levels) {
    const segments = contourSegments(painting, level, raster.x, raster.y);
    const d = segments.map(([from, to]) => `M${from}L${to}`).join("");
    lines.push(svg("path", { d, fill: "none", stroke: "white", "stroke-width": 2.2, opacity: 0.6 }),
      svg("path", { d, class: "contour", fill: "none", stroke: INK, "stroke-width": 0.8 }));
    const text = bar.numeral(level), width = LETTER_WIDTH * text.length, at = placeForLabel(segments, width, raster, taken);
    if (!at) continue;
    taken.push({ at, width });
    labels.push(svg("text", {
      x: at[0], y: at[1] + 4, class: "level", "text-anchor": "middle", stroke: "white", "stroke-width": 4,
      "stroke-linejoin": "round", "paint-order": "stroke",
    }, text));
  }
  return [...lines, ...labels];
}
