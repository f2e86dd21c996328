// The units in which numbers are shown. The page's data list those that Tufa knows.

/** @typedef {{name?: string, size: number}} Unit its size is in the SI unit */

/** All that measure what an SI unit does. @param {string} [si] @returns {Unit[]} */
function unitsOf(si) {
  const known = data.known_units.filter(unit => unit.si === si);
  return known.some(unit => unit.name === si) ? known : [{ name: si, size: 1 }, ...known];
}

/** One that suits numbers up to `largest`. @param {string|undefined} si @param {number} largest @returns {Unit} */
function readableUnit(si, largest) {
  return unitsOf(si).findLast(unit => unit.least > 0 && largest >= unit.least) ?? { name: si, size: 1 };
}

/** @param {string} name @param {string} [unit] */
function withUnit(name, unit) {
  return unit && unit !== "1" ? `${name} (${unit})` : name;
}

/** Such as "2.5 MPa". @param {number} value in SI @param {Unit} unit @param {number} [digits] */
function inUnit(value, unit, digits = 5) {
  return shown(value / unit.size, digits) + (unit.name && unit.name !== "1" ? ` ${unit.name}` : "");
}

/** The same in a readable unit. @param {number} value @param {string} [si] @param {number} [digits] */
function quantity(value, si, digits) {
  return inUnit(value, readableUnit(si, Math.abs(value)), digits);
}

/** How many digits of a value mean something. @param {number} value @param {number} resolution */
function digitsFor(value, resolution) {
  return resolution > 0 ? Math.min(Math.max(Math.floor(Math.log10(Math.abs(value) / resolution)) + 1, 1), 12) : 6;
}

/** A list of units, whose `unit()` is undefined while the choice is left to the page.
 * @param {string} label @param {() => void} changed */
function unitChooser(label, changed) {
  const { element, list } = chooser(label, [], changed);
  let units = [];
  return {
    element,
    unit: () => units[list.selectedIndex - 1],
    /** @param {string} [si] */
    offer(si) {
      units = unitsOf(si);
      list.replaceChildren(...["automatic", ...units.map(unit => unit.name)].map(name => html("option", {}, name)));
      element.hidden = units.length < 2;
      return this;
    },
  };
}
