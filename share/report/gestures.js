// Zooming and panning of a map, and the drawing of a line on it.

const DEEPEST_ZOOM = 1e-7; // of the whole, where the corners' 32 bits run out

/** The window, with that place staying where it is.
 * @param {Window} window @param {Window} whole @param {number} factor @param {number[]} [place] its middle */
function zoomed(window, whole, factor, place = window.map(side => (side.lower + side.upper) / 2)) {
  const share = (window[0].upper - window[0].lower) / (whole[0].upper - whole[0].lower);
  const taken = Math.max(factor, DEEPEST_ZOOM / share);
  return window.map(({ lower, upper }, k) =>
    within(whole[k], place[k] + taken * ((lower + upper) / 2 - place[k]), taken * (upper - lower)));
}

/** @param {Window} window @param {Window} whole @param {number[]} from @param {number[]} to */
function panned(window, whole, from, to) {
  return window.map(({ lower, upper }, k) => within(whole[k], (lower + upper) / 2 + from[k] - to[k], upper - lower));
}

/** Where the pointer is on the picture that an element holds.
 * @param {HTMLElement} holder @param {MouseEvent} event @returns {{pixel: number[], place: number[], isInside: boolean}|null} */
function pointedAt(holder, event) {
  const picture = holder.firstElementChild;
  if (!picture) return null;
  const pixel = pixelOf(picture.querySelector("svg"), event), axes = [picture.x, picture.y].filter(Boolean);
  const place = axes.map((axis, k) => axis.valueAt(pixel[k]));
  return { pixel, place, isInside: axes.every((axis, k) => place[k] >= axis.lower && place[k] <= axis.upper) };
}

/** The holder stays while its picture is drawn anew.
 * @param {HTMLElement} holder
 * @param {{zoom(factor: number, place: number[]): void, drag(from: number[], to: number[], isShifted: boolean): void,
 *   hover(pointed: object|null): void}} viewer */
function listenTo(holder, viewer) {
  let grabbed = null;
  holder.addEventListener("wheel", event => {
    const pointed = pointedAt(holder, event);
    if (!pointed?.isInside) return;
    event.preventDefault();
    viewer.zoom(2 ** Math.min(Math.max(event.deltaY / (event.deltaMode ? 6 : 200), -1), 1), pointed.place);
  }, { passive: false });
  holder.onpointerdown = event => {
    const pointed = pointedAt(holder, event);
    grabbed = pointed?.isInside ? pointed.place : null;
    if (grabbed) holder.setPointerCapture(event.pointerId);
  };
  holder.onpointermove = event => {
    if (grabbed) viewer.drag(grabbed, pointedAt(holder, event).place, event.shiftKey);
    else viewer.hover(pointedAt(holder, event));
  };
  holder.onpointerup = holder.onpointercancel = () => grabbed = null;
  holder.onpointerleave = () => viewer.hover(null);
}
