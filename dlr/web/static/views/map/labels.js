// What is written on the map: names, winds and the scale. A name is wrapped and never cut; one
// that finds no room is left to the list beside the map.

import { h } from "../../dom.js";
import { fieldValue, number, plain } from "../../format.js";
import { t } from "../../texts.js";
import { lineName } from "../../widgets/line-parts.js";
import { SEVERITIES, symbol } from "../../widgets/severity.js";
import { between, clipped, overlap, towards, within } from "./places.js";
import { circle, isInTrouble, RING_PX, samples } from "./strokes.js";

/** With more lines in view, only the few most urgent are named. */
const MAX_NAMES = 60;
const NAMES_IN_A_CROWD = 5;
const MAX_SYMBOLS = 150;
/** With more stations in view, they get an arrow without words, as far as there is room. */
const MAX_NAMED_STATIONS = 25;
/** With more than these, the arrows keep further apart. */
const MAX_STATIONS = 120;
const ROW_EM = 1.25;
const WIDEST_EM = 15;
const PADDING_PX = 4;
const GAP_PX = RING_PX + 8;
const TROUBLE_GAPS_PX = [GAP_PX, 2.5 * GAP_PX, 4.5 * GAP_PX];
const ARROW_PX = 15;
const BY_SECTION_PX = [-42, 30];
const SCALE_PX = 130;
const SIDES = [[1, 0], [-1, 0], [1, -1], [1, 1], [-1, -1], [-1, 1], [0, -1], [0, 1]];

const ruler = document.createElement("canvas").getContext("2d");
const square = ([x, y], r) => ({ left: x - r, top: y - r, right: x + r, bottom: y + r });

export const loadingText = ({ regime, loading_pct: pct }) =>
  (regime ? `${number(pct)}\u00a0${t("unit.pct")}` : t("line.current_unknown"));

/** One frame's labels. Each takes room that no earlier one has, so the urgent are asked first. */
export class Labels {
  elements = [];
  /** The boxes of the lines' names, each with its `line`. */
  names = [];
  /** The boxes that no label may cover, and the points of lines and leaders that one should not. */
  taken = [];
  wires = [];
  /** By severity, the points of the named lines in trouble. */
  troubledWires = new Map(SEVERITIES.map((severity) => [severity, []]));

  constructor(camera, { fontSize, fontFamily }) {
    this.camera = camera;
    this.em = parseFloat(fontSize);
    this.screen = { left: 0, top: 0, right: camera.width, bottom: camera.height };
    ruler.font = `600 ${fontSize} ${fontFamily}`;
  }

  /** `lines` has the most urgent first. */
  layOut(lines, stations) {
    const troubled = lines.filter(isInTrouble);
    const named = lines.length > MAX_NAMES ? troubled.slice(0, NAMES_IN_A_CROWD) : lines;
    const seen = stations.map((station) => ({ ...station, at: this.pointOf(station.place) }))
      .filter(({ at }) => holds(this.screen, at))
      .sort((a, b) => b.lost - a.lost);
    const areFew = seen.length <= MAX_NAMED_STATIONS;

    this.scaleBar();
    for (const line of troubled.slice(0, MAX_SYMBOLS)) this.alarmSymbol(line);
    for (const { limiting } of named) {
      if (limiting) this.taken.push(square(this.camera.toScreen(limiting), RING_PX));
    }
    for (const { place, state } of named) {
      for (const point of samples(this.camera, place)) {
        this.wires.push(point);
        this.troubledWires.get(state.severity)?.push(point);
      }
    }
    for (const station of areFew ? seen : []) this.wind(station);
    for (const line of named.filter(isInTrouble)) this.name(line);
    if (areFew) for (const station of seen) this.stationName(station);
    else this.someWinds(seen);
    for (const line of named) if (!isInTrouble(line)) this.name(line);
    return this;
  }

  /** The points of the screen by which a line's name may stand, the best first. */
  anchors({ place, limiting }) {
    const along = samples(this.camera, place);
    const others = [0.5, 0.25, 0.75].map((share) => along[Math.floor(share * along.length)]);
    return [limiting && this.camera.toScreen(limiting), ...others]
      .filter((point) => point && holds(this.screen, point));
  }

  isFree(box) {
    return !this.taken.some((other) => overlap(box, other));
  }

  /** A leader that crossed another mark would seem to name that one. */
  canLead({ from, to }) {
    return holds(this.screen, to)
      && !this.taken.some((other) => !holds(other, from) && clipped(from, to, other));
  }

  alarmSymbol(line) {
    const [at] = this.anchors(line);
    if (!at || !this.isFree(square(at, 4))) return;
    const size = 1.2 * this.em;
    const element = symbol(line.state.severity);
    const frame = { x: at[0] - size / 2, y: at[1] - size / 2, width: size, height: size };
    for (const [name, value] of Object.entries(frame)) element.setAttribute(name, value);
    this.taken.push(square(at, size / 2));
    // The worst come first, and must end on top.
    this.elements.unshift(element);
  }

  /** The points of the lines in worse trouble than this. */
  wiresAbove(severity) {
    const worse = severity === "none" ? SEVERITIES : SEVERITIES.slice(0, SEVERITIES.indexOf(severity));
    return worse.flatMap((each) => this.troubledWires.get(each));
  }

  /** A line in trouble looks further for room, and its name may hide lines that fare no worse. */
  name(line) {
    const state = isInTrouble(line) ? `${line.state.label} · ` : "";
    const rows = [["b", lineName(line.place)], ["value", state + loadingText(line)]];
    const attributes = { class: "label", "data-severity": line.state.severity };
    const gapsPx = isInTrouble(line) ? TROUBLE_GAPS_PX : [GAP_PX];
    const spared = isInTrouble(line) ? this.wiresAbove(line.state.severity) : this.wires;
    const box = this.write(rows, spots(this.anchors(line), gapsPx), attributes, spared);
    if (!box) return;
    this.names.push({ ...box, line });
    this.wires.push(...[0.2, 0.4, 0.6, 0.8].map((share) => between(box.from, box.to, share)));
    this.elements.unshift(h("path.leader", { d: `M${box.from}L${box.to}` }));
  }

  pointOf({ point, by_section: bySection }) {
    return this.camera.toScreen(point).map((px, axis) => px + (bySection ? BY_SECTION_PX[axis] : 0));
  }

  wind(station) {
    const { at, place } = station;
    const tie = place.by_section && `M${at}L${this.camera.toScreen(place.point)}`;
    this.elements.unshift([tie && h("path.link", { d: tie }), windMark(station, at)]);
    this.taken.push(square(at, ARROW_PX));
  }

  someWinds(stations) {
    const reachPx = stations.length > MAX_STATIONS ? 3 * ARROW_PX : ARROW_PX;
    for (const station of stations) if (this.isFree(square(station.at, reachPx))) this.wind(station);
  }

  stationName(station) {
    const rows = [["id", station.id], ["value", windText(station)]];
    this.write(rows, spots([station.at], [ARROW_PX + 2]), { class: "station" }, this.wiresAbove("none"));
  }

  /**
   * Writes rows of `[class, text]` at the first spot with room, and returns their box, or null.
   * If every spot hides some line, it takes one that hides none of the `spared` points.
   */
  write(texts, candidates, attributes, spared) {
    const widest = Math.min(WIDEST_EM * this.em, 0.45 * this.camera.width);
    const rows = texts.flatMap(([kind, text]) => wrapped(text, widest).map((row) => [kind, row]));
    const width = Math.max(...rows.map(([, row]) => widthOf(row))) + 2 * PADDING_PX;
    const height = rows.length * ROW_EM * this.em + PADDING_PX;
    const free = candidates.map(({ from, to, side }) => {
      const wanted = Math.round(to[0] + ((side[0] - 1) * width) / 2);
      // Above or below its point, a label can slide along to stay on the screen.
      const left = side[1] ? Math.max(1, Math.min(wanted, this.screen.right - width - 1)) : wanted;
      const top = Math.round(to[1] + ((side[1] - 1) * height) / 2);
      return { left, top, right: left + width, bottom: top + height, from, to };
    }).filter((each) => within(each, this.screen) && this.isFree(each) && this.canLead(each));
    const clearOf = (points) => free.find((each) => !points.some((point) => holds(each, point)));
    const box = clearOf(this.wires) ?? clearOf(spared);
    if (!box) return null;
    this.taken.push(box);
    this.elements.push(h("svg", { ...attributes, x: box.left, y: box.top },
      h("rect", { width, height, rx: 3 }),
      rows.map(([kind, row], index) =>
        h(`text.${kind}`, { x: PADDING_PX, y: (index + 0.88) * ROW_EM * this.em }, row))));
    return box;
  }

  /** 1, 2 or 5 times a power of ten, true in the middle of the map. */
  scaleBar() {
    const { metresPerPx, height } = this.camera;
    const power = 10 ** Math.floor(Math.log10(SCALE_PX * metresPerPx));
    const metres = [5, 2, 1].map((each) => each * power).find((m) => m <= SCALE_PX * metresPerPx);
    const text = metres < 1000
      ? `${plain(metres)} ${t("unit.m")}`
      : `${plain(metres / 1000)} ${t("unit.km")}`;
    const [width, top] = [metres / metresPerPx, height - 2 * this.em - 10];
    this.taken.push({ left: 0, top, right: width + 20, bottom: height });
    this.elements.push(h("svg.scale",
      h("rect", { y: top, width: width + 20, height: height - top }),
      h("path", { d: `M10 ${height - 16}v6h${width}v-6` }),
      h("text", { x: 15, y: height - 16 }, text)));
  }
}

/** An arrow that flies with the wind; a dot if there is no direction, and a cross if it is lost. */
export function windMark({ wind_speed_ms: speed, wind_direction_deg: from, lost }, [x, y]) {
  if (speed === undefined && lost) {
    return h("path.wind.lost", { d: `M${x - 6} ${y - 6}l12 12m0 -12l-12 12` });
  }
  if (!speed || from === undefined) return h("path.wind", { d: circle([x, y], 4) });
  const [dx, dy] = towards(from + 180);
  const at = ([ahead, aside]) => [x + ahead * dx - aside * dy, y + ahead * dy + aside * dx]
    .map((px) => px.toFixed(1)).join(" ");
  const half = [[ARROW_PX - 11, 6], [ARROW_PX - 10, 1.3], [-ARROW_PX, 1.3]];
  const otherHalf = half.map(([ahead, aside]) => [ahead, -aside]).reverse();
  return h("path.wind", { d: `M${[[ARROW_PX, 0], ...half, ...otherHalf].map(at).join("L")}z` });
}

function windText({ wind_speed_ms: speed, lost, modelled }) {
  return [
    speed !== undefined && fieldValue("wind_speed_ms", speed),
    modelled && t("map.modelled"),
    lost && t("map.lost"),
  ].filter(Boolean).join(" · ") || t("map.no_wind");
}

/** Where a label may stand: on each side of each point, the nearest first. */
const spots = (points, gapsPx) =>
  gapsPx.flatMap((gapPx) => points.flatMap((from) => SIDES.map((side) =>
    ({ from, side, to: from.map((px, axis) => px + side[axis] * gapPx) }))));

const widthOf = (text) => ruler.measureText(text).width;

const holds = (box, [x, y]) => x >= box.left && x <= box.right && y >= box.top && y <= box.bottom;

/** Rows that break after a space, or within a word that is too long for a row of its own. */
function wrapped(text, widest) {
  const parts = text.split(/(?<= )/).flatMap((word) => (widthOf(word) > widest ? [...word] : word));
  const rows = [""];
  for (const part of parts) {
    if (rows.at(-1) && widthOf((rows.at(-1) + part).trimEnd()) > widest) rows.push("");
    rows[rows.length - 1] += part;
  }
  return rows;
}
