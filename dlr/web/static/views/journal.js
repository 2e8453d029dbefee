// Every change of an alarm, for all lines or for one, within a range of time; and its export.

import { alarmLine, moment, signature } from "../alarms/parts.js";
import { accepting, address, cachedGet, Refusal } from "../api.js";
import { h, onClick, render } from "../dom.js";
import { t, tLabel } from "../texts.js";
import { dateAndClock, ZONE } from "../times.js";
import { badge, kindLabel } from "../widgets/severity.js";
import { table } from "../widgets/table.js";
import { alarmTabs, kindBox } from "./alarms.js";

const PAGE_ROWS = 50;
const ROUTE = ["alarms", "journal"];

const COLUMNS = [
  { title: t("heading.time"), unit: ZONE, kind: "moment", cell: ({ time }) => moment(time) },
  {
    title: t("heading.alarm"),
    kind: "state",
    cell: ({ severity, kind, state }) =>
      badge({ severity: state === "cleared" ? "none" : severity, label: kindLabel(kind) }),
  },
  { title: t("heading.line"), kind: "name", cell: alarmLine },
  { title: t("heading.event"), kind: "event", cell: event },
  {
    title: t("heading.message"),
    kind: "prose",
    cell: ({ message, cause }) => [message, cause && ` ${cause}`],
  },
];

export function journalView(refresh, line) {
  const [tabs, list, turner] = [h("span.tabs"), h("div.scroll"), h("span.pager")];
  const download = h("a.button", { download: "" }, t("alarms.export"));
  const withSemicolons = h("a.button", { download: "" }, t("alarms.export_semicolons"));
  const getJournal = cachedGet();
  let beforeId = "";
  const turnTo = (id) => {
    beforeId = id;
    refresh();
  };
  const [since, until] = [timeBox(), timeBox()];
  const kind = kindBox(() => turnTo(""));
  for (const box of [since, until]) box.addEventListener("input", () => turnTo(""));
  onClick(turner, "button", (button) => turnTo(button.value));
  const query = () => ({ line, kind: kind.value, since: timeIn(since), until: timeIn(until) });
  return {
    page: "alarms",
    element: h("div.stack", h("section.panel.journal",
      h("header", tabs, h("span.choices", download, withSemicolons)),
      h("header", h("label", t("alarms.since"), since), h("label", t("alarms.until"), until),
        h("small", ZONE), kind,
        line && h("a", { href: "#/journal" }, t("alarms.of_all_lines")), turner),
      list)),

    async load({ alarm_revision: revision }) {
      const page = { ...query(), limit: PAGE_ROWS, before_id: beforeId };
      return [await getJournal(revision, ROUTE, page).catch(accepting(422))];
    },

    draw([answer]) {
      const { entries = [], next } = answer;
      const whenEmpty = answer instanceof Refusal ? t("alarms.bad_range") : t("alarms.empty_journal");
      download.href = address(ROUTE, { ...query(), format: "csv" });
      withSemicolons.href = address(ROUTE, { ...query(), format: "csv", delimiter: "semicolon" });
      render(tabs, alarmTabs("journal"));
      render(list, table(COLUMNS, entries, attributes, whenEmpty));
      render(turner, Boolean(next || beforeId) && [
        h("button", { value: "", disabled: !beforeId }, t("alarms.newest")),
        h("button", { value: entries.at(-1)?.id, disabled: !next }, t("alarms.older")),
      ]);
    },
  };
}

const timeBox = () => h("input", { type: "datetime-local", max: "9999-12-31T23:59" });

/** The service reads a time without an offset in its own `timezone`. */
const timeIn = ({ value }) => value && (ZONE === "UTC" ? `${value}Z` : value);

const attributes = ({ id, kind, state }) => ({ "data-key": id, "data-kind": kind, "data-state": state });

function event(entry) {
  const remark = { acknowledged: entry.comment, shelved: entry.shelve_reason }[entry.event];
  const label = entry.event === "shelved"
    ? t("alarms.shelved_until", { time: dateAndClock(entry.shelved_until) })
    : tLabel("alarm_event", entry.event);
  return [label, signature(entry.user, remark)];
}
