// Alarms as rows, for the list and for the journal.

import { h } from "../dom.js";
import { dateAndClock, words } from "../format.js";
import { lineAddress } from "./line-parts.js";
import { badge, kindLabel } from "./severity.js";
import { table } from "./table.js";

const SYSTEM_KIND = "broker_lost";

const ALARM_AND_LINE = [
  {
    title: "Alarm",
    cell: ({ severity, kind, state }) =>
      badge({ severity: state === "cleared" ? "none" : severity, label: kindLabel(kind) }),
  },
  {
    title: "Line",
    cell: ({ line, kind }) =>
      kind === SYSTEM_KIND ? "All lines" : h("a", { href: lineAddress(line) }, line),
  },
];

export function alarmTable(alarms) {
  const columns = [
    ...ALARM_AND_LINE,
    { title: "Raised", unit: "UTC", cell: (alarm) => dateAndClock(alarm.raised_at) },
    // Its figures are not live, and must not be read as if they were.
    { title: "Message", kind: "prose", cell: ({ message }) => [h("small", "When raised: "), message] },
    { title: "State", kind: "action", cell: acknowledgement },
  ];
  const attributes = ({ line, kind, state }) => ({
    "data-key": `${line}/${kind}`, "data-kind": kind, "data-state": state,
  });
  return table(columns, alarms, attributes, "No alarms.");
}

export function journalTable(entries) {
  const columns = [
    ...ALARM_AND_LINE,
    { title: "Time", unit: "UTC", cell: ({ time }) => dateAndClock(time) },
    { title: "Message", kind: "prose", cell: ({ message }) => message },
    { title: "Event", kind: "action", cell: event },
  ];
  const attributes = ({ id, kind, state }) => ({
    "data-key": id, "data-kind": kind, "data-event": state,
  });
  return table(columns, entries, attributes, "The journal is empty.");
}

function acknowledgement(alarm) {
  if (alarm.state !== "active") return event(alarm);
  const { line, kind, message } = alarm;
  const about = { "data-line": line, "data-kind": kind, "data-message": message };
  return h("button", { "data-acknowledge": "", ...about }, "Acknowledge");
}

function event({ state, acknowledged_by: by }) {
  if (state === "active") return "Raised";
  return state === "acknowledged" && by ? `Acknowledged by ${by}` : words(state);
}
