// The lines themselves. All of one state are one SVG path, which keeps thousands of them quick.

import { h } from "../../dom.js";
import { SEVERITIES } from "../../widgets/severity.js";
import { between, clipped, distance, overlap, towards, within } from "./places.js";

const BAR_PX = 10;
export const RING_PX = 12;
const END_PX = 3;
const SAMPLE_PX = 12;
const DETAIL_PX = 1.5;
const REACH_PX = 14;
/** With more lines in view, they are drawn thinner, and only those in trouble get a ring. */
const CROWD = 150;

export const isInTrouble = ({ state }) => state.severity !== "none";

export const circle = ([x, y], r) =>
  `M${(x - r).toFixed(1)} ${y.toFixed(1)}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

/** Its route, or else the way from section to section. */
const paths = ({ route, sections }) => (route.length ? route : [sections.map(({ point }) => point)]);

/** A line is `{place, state, limiting}`. The worst are drawn last, on top. */
export function strokes(camera, lines) {
  const crowded = lines.length > CROWD;
  const all = (some, outlineOf) => some.map(outlineOf).join("");
  const barPx = crowded ? BAR_PX / 4 : BAR_PX;
  const ofSeverity = (severity) => {
    const own = lines.filter(({ state }) => state.severity === severity);
    return stroke(severity, all(own, ({ place }) => outline(camera, place, barPx)));
  };
  const unrouted = lines.filter(({ place }) => !place.route.length);
  const troubled = lines.filter(isInTrouble).slice(0, CROWD);
  const ringed = (crowded ? troubled : lines).filter(({ limiting }) => limiting);
  return h("svg.strokes", { "data-crowded": crowded ? "" : null },
    h("path.link", { d: all(unrouted, ({ place }) => trace(camera, paths(place)[0])) }),
    ["none", ...[...SEVERITIES].reverse()].map(ofSeverity),
    h("path.end", { d: all(crowded ? [] : lines, ({ place }) => ends(camera, place)) }),
    h("path.ring", { d: all(ringed, ({ limiting }) => circle(camera.toScreen(limiting), RING_PX)) }));
}

export const stroke = (severity, d) => [
  severity !== "none" && h("path.casing", { "data-severity": severity, d }),
  h("path.wire", { "data-severity": severity, d }),
];

/** They tell where one line stops and the next begins. */
const ends = (camera, { route }) =>
  route.flatMap((piece) => [piece[0], piece.at(-1)])
    .map((point) => circle(camera.toScreen(point), END_PX)).join("");

export const halo = (camera, { place }) => h("path.halo", { d: outline(camera, place, BAR_PX) });

/** Its route, or else a bar along each section; a dot where the azimuth is unknown. */
function outline(camera, { route, sections }, barPx) {
  if (route.length) return route.map((piece) => trace(camera, piece)).join("");
  return sections.map(({ point, azimuth_deg: azimuth }) => {
    const [x, y] = camera.toScreen(point);
    if (azimuth === undefined) return circle([x, y], 2);
    const [dx, dy] = towards(azimuth).map((each) => each * barPx);
    return `M${Math.round(x - dx)} ${Math.round(y - dy)}L${Math.round(x + dx)} ${Math.round(y + dy)}`;
  }).join("");
}

/** Path data without the spans that are off the screen, or the turns too small to see. */
function trace(camera, path) {
  const { width, height } = camera;
  const text = (x, y) => `${Math.round(x * 10) / 10} ${Math.round(y * 10) / 10}`;
  let [fromX, fromY] = camera.toScreen(path[0]);
  let [d, isPenDown] = ["", false];
  for (let index = 1; index < path.length; index++) {
    const [x, y] = camera.toScreen(path[index]);
    const isLast = index === path.length - 1;
    if (!isLast && Math.abs(x - fromX) + Math.abs(y - fromY) < 2 * DETAIL_PX) continue;
    const isOff = Math.max(x, fromX) < 0 || Math.min(x, fromX) > width
      || Math.max(y, fromY) < 0 || Math.min(y, fromY) > height;
    if (!isOff) d += `${isPenDown ? "" : `M${text(fromX, fromY)}`}L${text(x, y)}`;
    [fromX, fromY, isPenDown] = [x, y, !isOff];
  }
  return d;
}

/** The line within reach of a point of the screen; of two on the same towers, the first given. */
export function lineAt(camera, lines, at) {
  const point = camera.toPlane(at);
  let [found, leastPx] = [null, REACH_PX];
  for (const line of lines) {
    const { left, top, right, bottom } = line.place.box;
    const outside = Math.max(left - point[0], point[0] - right, top - point[1], point[1] - bottom);
    if (outside * camera.scale > leastPx) continue;
    for (const path of [...paths(line.place), ...(line.limiting ? [[line.limiting]] : [])]) {
      const px = distance(point, path) * camera.scale;
      if (px < leastPx) [found, leastPx] = [line, px - 1];
    }
  }
  return found;
}

/** The parts of a line's spans that are inside a box. A lone section is a span of no length. */
const spansIn = (box, place) => paths(place)
  .flatMap((path) => path.map((point, index) => clipped(path[index - 1] ?? point, point, box)))
  .filter(Boolean);

export const isIn = (box, place) =>
  overlap(place.box, box) && (within(place.box, box) || spansIn(box, place).length > 0);

/** Points of the screen at even steps along what is seen of a line. */
export function samples(camera, place) {
  const points = [];
  let aheadPx = 0;
  for (const span of spansIn(camera.box, place)) {
    const [from, to] = span.map(camera.toScreen);
    const px = Math.hypot(to[0] - from[0], to[1] - from[1]);
    for (; aheadPx <= px; aheadPx += SAMPLE_PX) points.push(between(from, to, aheadPx / px || 0));
    aheadPx -= px;
  }
  return points;
}
