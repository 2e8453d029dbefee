// What stands around every view: alarm counts, the sign of life, and the banners.

import { Refusal } from "./api.js";
import { contact } from "./contact.js";
import { h, render } from "./dom.js";
import { clock, count, dateAndClock, duration, number } from "./format.js";
import { SEVERITIES, symbol } from "./widgets/severity.js";

const part = (id) => document.getElementById(id);

export function drawFrame() {
  const { state, status } = contact;
  document.body.dataset.contact = state;
  document.title = title(state, status);
  render(part("pulse"), pulse(state, status));
  render(part("contact"), banner(state, status));
  if (!status) return;
  part("simulated").hidden = !status.simulated;
  render(part("alarm-counts"), alarmCounts(status));
  render(part("problems"), state !== "lost" && problems(status));
}

function title(state, status) {
  if (state === "lost" || state === "stale") return "NOT LIVE · Line ratings";
  return `${status?.unacknowledged ? `(${status.unacknowledged}) ` : ""}Line ratings`;
}

function pulse(state, status) {
  if (state !== "live") return h("b", state === "waiting" ? "Waiting" : "Not live");
  return [h("b", "Live"), ` ${clock(status.time)} UTC`];
}

function banner(state, status) {
  if (state === "live" || !(status || state === "lost")) return null;
  const headline = {
    waiting: "No ratings yet",
    stale: "Ratings have stopped",
    lost: contact.failure instanceof Refusal
      ? `The service fails (HTTP ${contact.failure.status})`
      : "No connection to the service",
  }[state];
  if (!status?.time) return h("strong", headline);
  return [
    h("strong", headline),
    h("span", `Do not act on these numbers. They are from ${dateAndClock(status.time)} UTC.`),
    // Hidden from screen readers, which would read the alert out again every second.
    h("b", { "aria-hidden": "true" }, `${duration(contact.ageS)} old`),
  ];
}

function alarmCounts({ alarms, unacknowledged }) {
  return [
    SEVERITIES.map((severity) =>
      h("span", { "data-severity": alarms[severity] ? severity : "none" },
        symbol(severity), h("b", number(alarms[severity])), ` ${severity}`),
    ),
    unacknowledged > 0 && h("span.unacknowledged", `${number(unacknowledged)} to acknowledge`),
  ];
}

function problems(status) {
  const others = status.problems.map((problem) => h("p", symbol("warning"), problem));
  if (status.broker_connected) return others;
  const blind = `No readings arrive for ${count(status.lines, "line")}.`;
  return [
    h("p.grave", symbol("major"), h("b", "The broker is not connected."),
      ` ${blind} Ratings fall back as the last ones age.`),
    others,
  ];
}
