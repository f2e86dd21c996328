// The polygons of a map, and fields over them. plugins/formats/figures/report_maps.c packs both.

/** @typedef {{lower: number, upper: number, log: boolean, norm: boolean, levels: string, components?: object}} Packed */
/** @typedef {{lower: number, upper: number}[]} Window along the two axes of the picture */

/** @param {string} base64 */
function unpacked(base64) {
  return Uint8Array.from(atob(base64), letter => letter.charCodeAt(0)).buffer;
}

/** @param {Packed} field @param {{first: number, count: number}} view */
function valuesOf({ lower, upper, log, levels }, { first, count }) {
  return Float64Array.from(new Uint16Array(unpacked(levels), 2 * first, count),
    level => log ? lower * (upper / lower) ** (level / 65535) : lower + (upper - lower) * level / 65535);
}

/** The step between the values that can be packed, near that one. @param {Packed} field @param {number} value */
function resolutionOf({ lower, upper, log }, value) {
  return (log ? value * Math.log(upper / lower) : upper - lower) / 65535;
}

class Section {
  /** @param {{lower: number[], upper: number[]}} box @param {object} view @param {number} first of its values */
  constructor(box, view, first) {
    const shares = new Uint32Array(unpacked(view.corners)), corners = new Uint32Array(unpacked(view.polygons));
    Object.assign(this, { first, count: corners.length / 4, axes: view.axes, normal: view.normal, at: view.at });
    this.whole = view.axes.map(axis => ({ lower: box.lower[axis], upper: box.upper[axis] }));
    this.places = this.whole.map(({ lower, upper }, k) => Float64Array.from({ length: shares.length / 2 },
      (_, corner) => lower + (upper - lower) * shares[2 * corner + k] / 0xffffffff));
    this.polygons = Array.from({ length: this.count },
      (_, i) => [...corners.subarray(4 * i, 4 * i + (corners[4 * i + 2] === corners[4 * i + 3] ? 3 : 4))]);
  }

  /** @param {Float64Array} atCorners @param {number} polygon */
  meanOver(atCorners, polygon) {
    const corners = this.polygons[polygon];
    return corners.reduce((sum, corner) => sum + atCorners[corner], 0) / corners.length;
  }

  /** @param {number} polygon */
  areaOf(polygon) {
    const [x, y] = this.places, [first, ...others] = this.polygons[polygon];
    const cross = (a, b) => (x[a] - x[first]) * (y[b] - y[first]) - (x[b] - x[first]) * (y[a] - y[first]);
    return Math.abs(cross(others[0], others[1]) + cross(others[1], others.at(-1))) / 2;
  }

  /** Values at the corners. Each pass adds the mean of what the polygons around still miss, and none
   * passes their range. @param {Float64Array} means */
  recovered(means) {
    const made = fill => new Float64Array(this.places[0].length).fill(fill);
    const values = made(0), counts = made(0), least = made(Infinity), greatest = made(-Infinity);
    this.polygons.forEach((corners, polygon) => corners.forEach(corner => {
      counts[corner]++;
      least[corner] = Math.min(least[corner], means[polygon]);
      greatest[corner] = Math.max(greatest[corner], means[polygon]);
    }));
    for (let pass = 0; pass < 6; pass++) {
      const misses = made(0);
      this.polygons.forEach((corners, polygon) => {
        const miss = means[polygon] - this.meanOver(values, polygon);
        for (const corner of corners) misses[corner] += miss / counts[corner];
      });
      values.forEach((value, i) => values[i] = Math.min(Math.max(value + misses[i], least[i]), greatest[i]));
    }
    return values;
  }

  /** Whether recovered values miss few polygons by much. @param {Float64Array} means @param {Float64Array} atCorners */
  isContinuous(means, atCorners) {
    const { lower, upper } = extent(means);
    const missed = means.filter((mean, polygon) => Math.abs(mean - this.meanOver(atCorners, polygon)) > 0.1 * (upper - lower));
    return missed.length <= 0.005 * this.count;
  }

  /** The range of a field without the hundredth of the area at each of its ends. @param {Float64Array} means */
  bulkRange(means) {
    const order = [...means.keys()].sort((a, b) => means[a] - means[b]);
    const area = order.reduce((sum, polygon) => sum + this.areaOf(polygon), 0);
    const quantile = share => {
      let left = share * area;
      return means[order.find(polygon => (left -= this.areaOf(polygon)) <= 0)];
    };
    return { lower: quantile(0.01), upper: quantile(0.99) };
  }

  /** The window on where a field leaves its bulk, if that is a speck which holds most of its range.
   * @param {Float64Array} means @returns {Window|null} */
  detailOf(means) {
    const lengthOf = ({ lower, upper }) => upper - lower;
    const bulk = this.bulkRange(means), range = lengthOf(extent(means));
    if (!(lengthOf(bulk) < 0.5 * range)) return null;
    const standsOut = mean => Math.max(bulk.lower - mean, mean - bulk.upper) > 0.02 * range;
    const corners = this.polygons.filter((_, polygon) => standsOut(means[polygon])).flat();
    const boxes = this.places.map(along => extent(corners.map(corner => along[corner])));
    const share = 1.5 * Math.max(...boxes.map((box, k) => lengthOf(box) / lengthOf(this.whole[k])));
    if (!(share > 0 && share < 0.3)) return null;
    return boxes.map((box, k) => within(this.whole[k], (box.lower + box.upper) / 2, share * lengthOf(this.whole[k])));
  }
}

/** The range of that length which is nearest to having that middle, and lies within the bounds.
 * @param {{lower: number, upper: number}} bounds @param {number} middle @param {number} length */
function within(bounds, middle, length) {
  if (length >= bounds.upper - bounds.lower) return bounds;
  const lower = Math.min(Math.max(middle - length / 2, bounds.lower), bounds.upper - length);
  return { lower, upper: lower + length };
}

/** Where a function that is linear along a polygon's sides passes 0, each with a mixer of values at the corners.
 * @param {number[]} corners @param {(corner: number) => number} level
 * @returns {((atCorners: Float64Array) => number)[]} */
function crossings(corners, level) {
  return corners.flatMap((a, i) => {
    const b = corners[(i + 1) % corners.length], share = level(a) / (level(a) - level(b));
    return level(a) > 0 === level(b) > 0 ? [] : [values => values[a] + share * (values[b] - values[a])];
  });
}

/** A field along a line, against the distance from its start. A NaN marks where the line leaves the mesh.
 * @param {Painting} painting @param {number[][]} line its two ends @returns {number[][]} */
function transect({ section, places: [x, y], means, atCorners, isSmooth }, [from, to]) {
  const length = Math.hypot(to[0] - from[0], to[1] - from[1]), [dx, dy] = from.map((start, k) => (to[k] - start) / length);
  const aside = corner => (y[corner] - from[1]) * dx - (x[corner] - from[0]) * dy;
  const pieces = section.polygons.map((corners, polygon) => crossings(corners, aside)
    .map(mix => [(mix(x) - from[0]) * dx + (mix(y) - from[1]) * dy, isSmooth ? mix(atCorners) : means[polygon]])
    .sort((a, b) => a[0] - b[0])).filter(ends => ends.length && ends.at(-1)[0] > 0 && ends[0][0] < length);
  return pieces.sort((a, b) => a[0][0] - b[0][0] || a.at(-1)[0] - b.at(-1)[0]).flatMap((ends, i) =>
    i && ends[0][0] - pieces[i - 1].at(-1)[0] > 1e-6 * length ? [[ends[0][0], NaN], ...ends] : ends);
}
