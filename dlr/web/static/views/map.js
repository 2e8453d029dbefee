// Where the lines run, how each fares, and the stations' wind. The list beside the map has the
// lines in view as links, for the keyboard and for screen readers.

import { cachedGet } from "../api.js";
import { h, onClick, render } from "../dom.js";
import { number } from "../format.js";
import { matcher } from "../search.js";
import { t, tLabel } from "../texts.js";
import { limitedBy, lineAddress, lineDetails, lineName } from "../widgets/line-parts.js";
import { badge, condition, SEVERITIES, symbol } from "../widgets/severity.js";
import { Pager, panel, searchBox } from "../widgets/table.js";
import { Camera, steer, ZOOM_STEP } from "./map/camera.js";
import { Labels, loadingText, windMark } from "./map/labels.js";
import { boxAround, corners, overlap, projected } from "./map/places.js";
import { circle, halo, isIn, isInTrouble, lineAt, stroke, strokes } from "./map/strokes.js";

const PAGE_LINES = 25;

// These outlive the view, so that the way back from a line finds the map as it was left.
const camera = new Camera();
const getLayout = cachedGet();
let places;

export function mapView() {
  const getState = cachedGet();
  const [under, drawing, over] = [h("svg"), h("svg"), h("svg")];
  const sheet = h("svg.sheet",
    { tabindex: 0, role: "application", "aria-label": t("map.keys") }, under, drawing, over);
  const [list, outside, ground] = [h("div.scroll"), h("span"), h("div.ground", sheet)];
  const pager = new Pager(PAGE_LINES, paintSoon);
  const search = searchBox(t("overview.search"), pager);
  const buttons = h("span.choices",
    h("button", { value: ZOOM_STEP, "aria-label": t("map.zoom_in") }, "+"),
    h("button", { value: 1 / ZOOM_STEP, "aria-label": t("map.zoom_out") }, "−"),
    h("button", t("map.fit")));
  let [lines, stations, inView, names] = [[], [], [], []];
  let state, pointedId, frame;

  function paintSoon() {
    frame ??= requestAnimationFrame(() => {
      frame = undefined;
      paint();
    });
  }

  function paint() {
    if (!state || !ground.clientWidth) return;
    camera.resize(ground.clientWidth, ground.clientHeight);
    const { box } = camera;
    inView = lines.filter(({ place }) => isIn(box, place));
    const labels = new Labels(camera, getComputedStyle(sheet)).layOut(inView, stations);
    names = labels.names;
    drawing.replaceChildren(strokes(camera, inView), h("svg", labels.elements));
    point(pointedId);
    const listed = pager.pageOf(search.value.trim() ? found() : inView);
    const none = search.value.trim() ? t("overview.no_match") : t("map.none_in_view");
    render(list, listed.length ? listed.map(entry) : h("p.empty", none));
    const unseen = lines.filter(isInTrouble).length - inView.filter(isInTrouble).length;
    render(outside, unseen > 0 && h("b.unseen", t("map.outside", { count: number(unseen) })));
  }

  /** Picks a line out, and names it if the map had no room to. */
  function point(id) {
    pointedId = id;
    const line = inView.find((each) => each.id === id);
    const label = new Labels(camera, getComputedStyle(sheet));
    if (line && !names.some((name) => name.line === line)) label.name(line);
    render(under, line && halo(camera, line));
    render(over, label.elements);
    sheet.classList.toggle("pointing", Boolean(line));
  }

  function found() {
    const matches = matcher(search.value);
    return lines.filter(({ place }) => matches(`${place.id} ${place.name ?? ""}`));
  }

  function pick([x, y]) {
    const name = names.find((box) => overlap(box, { left: x, right: x, top: y, bottom: y }));
    return name?.line ?? lineAt(camera, inView, [x, y]);
  }

  steer(sheet, camera, {
    moved: paintSoon,
    hovered: (at) => point(at && pick(at)?.id),
    clicked(at) {
      const line = pick(at);
      if (line) location.assign(lineAddress(line.id));
    },
  });
  onClick(buttons, "button", ({ value }) => {
    if (value) camera.zoom(Number(value));
    else camera.fit();
    paintSoon();
  });
  search.addEventListener("input", () => {
    const matches = found();
    if (!search.value.trim()) camera.fit();
    else if (matches.length) camera.fit(boxAround(matches.flatMap(({ place }) => corners(place))));
  });
  for (const type of ["pointerover", "focusin"]) {
    list.addEventListener(type, ({ target }) => point(target.closest("a")?.dataset.key));
  }
  for (const type of ["pointerleave", "focusout"]) list.addEventListener(type, () => point(null));
  new ResizeObserver(paintSoon).observe(ground);

  return {
    page: "map",
    element: h("div.map",
      panel("drawing", t("map.title"), [outside, buttons], ground, legend()),
      panel("listed", t("map.in_view"), [search, pager.element], list)),

    async load({ time, alarm_revision: alarms }) {
      const latest = await getState(`${time} ${alarms}`, ["map"]);
      return [latest, await getLayout(latest.layout_revision, ["map", "layout"])];
    },

    draw([latest, layout]) {
      if (layout.revision !== places?.revision) {
        places = projected(layout);
        const isWhole = camera.target === camera.world;
        camera.world = places.box;
        if (isWhole) camera.fit();
      }
      if (latest === state) return;
      state = latest;
      lines = placed(latest.lines, places.lines).map((line) => ({
        ...line,
        state: condition(line),
        limiting: line.place.sections.find(({ id }) => id === line.limiting_section)?.point,
      }));
      stations = placed(latest.stations, places.stations);
      paint();
    },
  };
}

/** Each with its `place`. A reload between two requests may leave one without, for a tick. */
const placed = (states, byId) =>
  states.map((each) => ({ ...each, place: byId.get(each.id) })).filter(({ place }) => place);

const entry = (line) =>
  h("a.entry", { href: lineAddress(line.id), "data-key": line.id, "data-severity": line.state.severity },
    h("p", h("b", lineName(line.place)), " ", h("small", lineDetails(line.place))),
    h("p.figures-row", badge(line.state), h("span.value", loadingText(line))),
    h("small",
      t("map.limited_by", { element: limitedBy(line) }),
      line.quality !== "good" &&
        ` · ${t("line.quality", { quality: tLabel("quality", line.quality) })}`));

function legend() {
  const key = (sample, ...words) =>
    h("span", h("svg.sample", { viewBox: "0 0 36 20", "aria-hidden": "true" }, sample), words);
  const state = (severity, label) => key(stroke(severity, "M4 10h28"), symbol(severity), label);
  return h("p.keys",
    state("none", t("regime.normal")),
    [...SEVERITIES].reverse().map((severity) => state(severity, tLabel("map_state", severity))),
    key(h("path.ring", { d: circle([18, 10], 8) }), t("map.limiting")),
    key(windMark({ wind_speed_ms: 1, wind_direction_deg: 270 }, [18, 10]), t("map.wind")),
    key(windMark({ lost: true }, [18, 10]), t("map.wind_lost")));
}
