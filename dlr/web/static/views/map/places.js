// The layout on a plane. Mercator's projection keeps angles, so a line and the wind meet on the
// map as they do on the ground. x grows to the east and y to the south, both in radians.

const RADIANS = Math.PI / 180;
const MAX_LATITUDE = 85;
const EARTH_RADIUS_M = 6371000;

/** The metres on the ground in one unit of the plane, which shrink towards the poles. */
export const metresPerUnit = (y) => EARTH_RADIUS_M / Math.cosh(y);

/** The step on the screen of one pixel towards an azimuth. */
export const towards = (degrees) => [Math.sin(degrees * RADIANS), -Math.cos(degrees * RADIANS)];

/** The API's layout with a `point` for each place, and lines and stations by their ids. */
export function projected(layout) {
  const middle = middleLongitude(layout.lines.map(({ sections }) => sections[0].longitude));
  const project = ([longitude, latitude]) => {
    const north = Math.max(-MAX_LATITUDE, Math.min(latitude, MAX_LATITUDE)) * RADIANS;
    return [(((longitude - middle + 540) % 360) - 180) * RADIANS, -Math.asinh(Math.tan(north))];
  };
  const placed = (place) => ({ ...place, point: project([place.longitude, place.latitude]) });
  const lines = layout.lines.map((line) => {
    const route = line.route.map((piece) => piece.map(project));
    const sections = line.sections.map(placed);
    const box = boxAround([...route.flat(), ...sections.map(({ point }) => point)]);
    return { ...line, route, sections, box };
  });
  const stations = layout.stations.map(placed);
  const byId = (places) => new Map(places.map((place) => [place.id, place]));
  return {
    revision: layout.revision,
    lines: byId(lines),
    stations: byId(stations),
    box: boxAround([...lines.flatMap(corners), ...stations.map(({ point }) => point)]),
  };
}

export const corners = ({ box }) => [[box.left, box.top], [box.right, box.bottom]];

export function boxAround(points) {
  const box = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const [x, y] of points) {
    box.left = Math.min(box.left, x);
    box.top = Math.min(box.top, y);
    box.right = Math.max(box.right, x);
    box.bottom = Math.max(box.bottom, y);
  }
  return box;
}

export const overlap = (a, b) =>
  a.left <= b.right && b.left <= a.right && a.top <= b.bottom && b.top <= a.bottom;

/** The part of a span that is inside a box, as its two ends, or null (after Liang and Barsky). */
export function clipped(from, to, { left, top, right, bottom }) {
  let [enter, leave] = [0, 1];
  for (const [axis, low, high] of [[0, left, right], [1, top, bottom]]) {
    const shares = [low, high].map((edge) => (edge - from[axis]) / (to[axis] - from[axis]));
    [enter, leave] = [Math.max(enter, Math.min(...shares)), Math.min(leave, Math.max(...shares))];
  }
  return enter <= leave ? [between(from, to, enter), between(from, to, leave)] : null;
}

export const between = (from, to, share) =>
  from.map((start, axis) => start + share * (to[axis] - start));

export const within = (inner, outer) => inner.left >= outer.left && inner.right <= outer.right
  && inner.top >= outer.top && inner.bottom <= outer.bottom;

/** From a point to the nearest point of a path. */
export function distance([x, y], path) {
  let least = Infinity;
  path.forEach(([toX, toY], index) => {
    const [fromX, fromY] = path[index - 1] ?? path[0];
    const [dx, dy] = [toX - fromX, toY - fromY];
    const along = ((x - fromX) * dx + (y - fromY) * dy) / (dx * dx + dy * dy) || 0;
    const share = Math.max(0, Math.min(along, 1));
    least = Math.min(least, Math.hypot(fromX + share * dx - x, fromY + share * dy - y));
  });
  return least;
}

/** A mean of directions, so that a grid across the 180th meridian stays in one piece. */
function middleLongitude(longitudes) {
  const sum = (part) => longitudes.reduce((total, each) => total + part(each * RADIANS), 0);
  return Math.atan2(sum(Math.sin), sum(Math.cos)) / RADIANS;
}
