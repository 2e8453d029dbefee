// Shows the view that the address names, and keeps it fed.
//
// A view is `{page, element, load(status), draw(data)}`; it calls `refresh` when the user asks
// for more.

import { enableDialog } from "./alarms/dialog.js";
import { alarmStore } from "./alarms/store.js";
import { accepting, get, Refusal } from "./api.js";
import { contact } from "./contact.js";
import { h } from "./dom.js";
import { drawFrame } from "./frame.js";
import { t } from "./texts.js";
import { alarmsView, shelfView } from "./views/alarms.js";
import { journalView } from "./views/journal.js";
import { lineView } from "./views/line.js";
import { mapView } from "./views/map.js";
import { overview } from "./views/overview.js";
import { sensorsView } from "./views/sensors.js";
import { runCountdowns } from "./widgets/time-left.js";

const POLL_MS = 1000;
const REDRAW_MS = 250;
const VIEWS = new Map([
  ["line", lineView],
  ["map", mapView],
  ["alarms", alarmsView],
  ["shelf", shelfView],
  ["journal", journalView],
  ["sensors", sensorsView],
]);

const main = document.querySelector("main");
let view, lineId;
let round = 0;
let nextPoll;
let wantsAlarms = false;

function navigate() {
  const [path, query] = location.hash.slice(2).split("?");
  lineId = new URLSearchParams(query).get("id");
  const named = path === "line" && !lineId ? null : VIEWS.get(path);
  view = (named ?? overview)(refresh, lineId);
  for (const link of document.querySelectorAll("#masthead nav a")) {
    link.ariaCurrent = link.dataset.page === view.page ? "page" : null;
  }
  main.replaceChildren();
  refresh();
}

/** A round counts as contact only once all of it is on the screen. */
async function refresh() {
  clearTimeout(nextPoll);
  const [thisRound, askedAtMs] = [++round, performance.now()];
  try {
    const status = await get(["status"]);
    const [alarms, data] = await Promise.all([
      alarmStore.load(status),
      status.time && view.load(status).catch(accepting(404)),
    ]);
    if (thisRound !== round) return;
    Object.assign(alarmStore, alarms);
    contact.heard(status, askedAtMs);
    show(data);
    followSettings(status);
  } catch (error) {
    if (thisRound !== round) return;
    contact.failure = error;
    console.warn(error);
  }
  redraw();
  nextPoll = setTimeout(refresh, Math.max(POLL_MS - (performance.now() - askedAtMs), POLL_MS / 4));
}

/** Loads the page again once its language or zone is configured anew, but not under a dialog. */
function followSettings({ language, timezone }) {
  const built = document.documentElement.dataset;
  const changed = language !== built.language || timezone !== built.timezone;
  if (changed && !document.querySelector("dialog[open]")) location.reload();
}

function show(data) {
  if (!data) main.replaceChildren();
  else if (data instanceof Refusal) {
    const text = lineId ? t("error.no_such_line", { line: lineId }) : data.message;
    main.replaceChildren(h("p.empty", text));
  } else {
    if (!view.element.isConnected) main.replaceChildren(view.element);
    view.draw(data);
    if (wantsAlarms) focusAlarms();
  }
}

function focusAlarms() {
  wantsAlarms = false;
  (main.querySelector(".alarms td [data-act]") ?? main.querySelector("a"))?.focus();
}

function redraw() {
  drawFrame();
  runCountdowns();
}

addEventListener("hashchange", navigate);
document.getElementById("skip").addEventListener("click", () => {
  wantsAlarms = true;
  if (location.hash === "#/alarms") focusAlarms();
});
// Timers are slowed in a hidden tab, so what it shows on return may be old.
document.addEventListener("visibilitychange", () => {
  redraw();
  refresh();
});
setInterval(redraw, REDRAW_MS);
enableDialog(refresh);
navigate();
