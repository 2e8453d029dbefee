// Which part of the plane is on the screen, and the mouse, fingers and keys that move it.

import { metresPerUnit } from "./places.js";

export const ZOOM_STEP = 1.6;

const MIN_METRES_PER_PX = 0.5;
const FITTED_MIN_METRES_PER_PX = 3;
const MAX_ZOOM_OUT = 4;
const MARGIN_PX = 56;
const KEY_STEP_PX = 80;
const DRAG_FROM_PX = 5;
const WHEEL_PX_TO_DOUBLE = 300;
const WHEEL_PX_PER_LINE = 30;
const KEY_MOVES = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

const clamp = (value, least, most) => Math.max(least, Math.min(value, most));

export class Camera {
  width = 0;
  height = 0;
  /** The box around the whole grid. */
  world = null;
  /** The box that is kept in view, whatever the screen's size, until the user moves the map. */
  target = null;

  get metresPerPx() {
    return metresPerUnit(this.y) / this.scale;
  }

  /** The part of the plane that is in view. */
  get box() {
    const [left, top] = this.toPlane([0, 0]);
    const [right, bottom] = this.toPlane([this.width, this.height]);
    return { left, top, right, bottom };
  }

  toScreen = ([x, y]) =>
    [(x - this.x) * this.scale + this.width / 2, (y - this.y) * this.scale + this.height / 2];

  toPlane = ([x, y]) =>
    [(x - this.width / 2) / this.scale + this.x, (y - this.height / 2) / this.scale + this.y];

  resize(width, height) {
    Object.assign(this, { width, height });
    if (this.target) this.fit(this.target);
  }

  fit(box = this.world) {
    this.target = box;
    [this.x, this.y] = [(box.left + box.right) / 2, (box.top + box.bottom) / 2];
    this.scale = this.scaleToFit(box);
  }

  scaleToFit({ left, top, right, bottom }) {
    const room = (px) => Math.max(px - 2 * MARGIN_PX, 1);
    const closest = metresPerUnit(top) / FITTED_MIN_METRES_PER_PX;
    return Math.min(room(this.width) / (right - left), room(this.height) / (bottom - top), closest);
  }

  /** Never so far that the grid is lost from view. */
  pan(dx, dy) {
    const { left, top, right, bottom } = this.world;
    const [spareX, spareY] = [this.width, this.height].map((px) => px / 2 / this.scale);
    this.x = clamp(this.x - dx / this.scale, left - spareX, right + spareX);
    this.y = clamp(this.y - dy / this.scale, top - spareY, bottom + spareY);
    this.target = null;
  }

  /** What is at the point `at` of the screen stays there. */
  zoom(factor, at = [this.width / 2, this.height / 2]) {
    const held = this.toPlane(at);
    const widest = this.scaleToFit(this.world) / MAX_ZOOM_OUT;
    this.scale = clamp(this.scale * factor, widest, metresPerUnit(this.y) / MIN_METRES_PER_PX);
    const [x, y] = this.toScreen(held);
    this.pan(at[0] - x, at[1] - y);
  }
}

/** Calls `moved()` after each move, and `hovered` and `clicked` with a point of the screen. */
export function steer(element, camera, { moved, hovered, clicked }) {
  const pointers = new Map();
  let dragged = false;
  const pointOf = ({ clientX, clientY }) => {
    const { left, top } = element.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  const on = (type, listener) => element.addEventListener(type, listener, { passive: false });

  on("pointerdown", (event) => {
    if (event.button) return;
    dragged = pointers.size > 0;
    pointers.set(event.pointerId, pointOf(event));
    element.setPointerCapture(event.pointerId);
  });
  on("pointermove", (event) => {
    const [from, to] = [pointers.get(event.pointerId), pointOf(event)];
    if (!from) return hovered(to);
    dragged ||= apart(from, to) > DRAG_FROM_PX;
    if (!dragged) return;
    const other = [...pointers.values()].find((point) => point !== from);
    if (other) camera.zoom(apart(to, other) / (apart(from, other) || 1), other);
    else camera.pan(to[0] - from[0], to[1] - from[1]);
    pointers.set(event.pointerId, to);
    moved();
  });
  on("lostpointercapture", (event) => pointers.delete(event.pointerId));
  on("pointerleave", () => hovered(null));
  on("click", (event) => dragged || clicked(pointOf(event)));
  on("wheel", (event) => {
    event.preventDefault();
    const px = event.deltaY * (event.deltaMode ? WHEEL_PX_PER_LINE : 1);
    camera.zoom(2 ** (-px / WHEEL_PX_TO_DOUBLE), pointOf(event));
    moved();
  });
  on("keydown", (event) => {
    const { key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in KEY_MOVES) camera.pan(...KEY_MOVES[key].map((sign) => sign * KEY_STEP_PX));
    else if (key === "+" || key === "=") camera.zoom(ZOOM_STEP);
    else if (key === "-") camera.zoom(1 / ZOOM_STEP);
    else if (key === "0") camera.fit();
    else return;
    event.preventDefault();
    moved();
  });
}
