// The open alarms and the shelved ones: each a list with filters, and buttons that act on many.

import { openDialog } from "../alarms/dialog.js";
import { grouped } from "../alarms/groups.js";
import { AlarmList } from "../alarms/list.js";
import { alarmStore, needsAcknowledging } from "../alarms/store.js";
import { contact } from "../contact.js";
import { h, onClick, render } from "../dom.js";
import { number } from "../format.js";
import { matcher } from "../search.js";
import { namesIn, t, tLabel } from "../texts.js";
import { kindLabel, SEVERITIES } from "../widgets/severity.js";
import { choiceBox, Pager, searchBox } from "../widgets/table.js";

const PAGE_ROWS = 50;
const STATES = {
  unacknowledged: needsAcknowledging,
  acknowledged: (alarm) => !needsAcknowledging(alarm),
  cleared: ({ state }) => state === "cleared",
};

export const alarmsView = (refresh) =>
  listView(refresh, "alarms", () => alarmStore.open, t("alarms.none"), openButtons);

export const shelfView = (refresh) =>
  listView(refresh, "shelf", () => alarmStore.shelved, t("alarms.empty_shelf"), shelfButtons);

/** The links between the open alarms, the shelf and the journal. */
export function alarmTabs(current) {
  const tab = (path, label, alarms) =>
    h("a", { href: `#/${path}`, "aria-current": path === current && "page" },
      label, alarms && h("b", ` ${number(alarms.length)}`));
  return [
    tab("alarms", t("alarms.open"), alarmStore.open),
    tab("shelf", t("alarms.shelf"), alarmStore.shelved),
    tab("journal", t("alarms.journal")),
  ];
}

export const kindBox = (changed) =>
  choiceBox(t("alarms.any_kind"), namesIn("alarm_kind").map((kind) => [kind, kindLabel(kind)]), changed);

function listView(refresh, path, allAlarms, whenEmpty, buttonsFor) {
  const [pager, list] = [new Pager(PAGE_ROWS, refresh), new AlarmList(refresh, { selectable: true })];
  const filters = filterBoxes(pager);
  const [tabs, buttons, notes] = [h("span.tabs"), h("span.choices"), h("div.notes")];
  let chosen = [];
  onClick(buttons, "button", (button) => openDialog(button.dataset.act, chosen));
  onClick(notes, "[name=how]", () => openDialog("sign_in"));
  onClick(notes, "[name=reset]", () => filters.reset());
  return {
    page: "alarms",
    element: h("div.stack", h("section.panel.alarms",
      h("header", tabs, buttons), h("header", filters.boxes, pager.element), notes, list.element)),
    load: async () => true,
    draw() {
      const alarms = allAlarms().filter(filters.test());
      const [groups, hidden] = [grouped(alarms), allAlarms().length - alarms.length];
      const ticked = groups.filter(({ key }) => list.selected.has(key));
      // A row that has gone, and comes back later, is not ticked.
      list.selected.clear();
      for (const { key } of ticked) list.selected.add(key);
      chosen = ticked.length ? ticked.flatMap((group) => group.alarms) : alarms;
      render(tabs, alarmTabs(path));
      render(buttons, buttonsFor(chosen, ticked.length > 0));
      render(notes,
        !contact.status.token_set &&
          h("p", h("b", t("user.off")), h("button", { name: "how" }, t("user.how"))),
        hidden > 0 &&
          h("p", h("b", t("alarms.hidden", { count: number(hidden) })),
            h("button", { name: "reset" }, t("alarms.show_all"))));
      list.draw(pager.pageOf(groups), hidden ? t("alarms.no_match") : whenEmpty);
    },
  };
}

const button = (act, label, enabled) => h("button", { "data-act": act, disabled: !enabled }, label);

function openButtons(alarms, ticked) {
  const waiting = alarms.filter(needsAcknowledging).length;
  const count = { count: number(waiting) };
  const label = ticked ? t("alarms.acknowledge_ticked", count) : t("alarms.acknowledge_all", count);
  return [button("acknowledge", label, waiting), button("shelve", t("alarms.shelve_ticked"), ticked)];
}

const shelfButtons = (_alarms, ticked) => button("unshelve", t("alarms.unshelve_ticked"), ticked);

function filterBoxes(pager) {
  const changed = () => pager.turnTo(0);
  const search = searchBox(t("alarms.search"), pager);
  const kind = kindBox(changed);
  const severity = choiceBox(t("alarms.any_severity"),
    SEVERITIES.map((each) => [each, tLabel("severity", each)]), changed);
  const state = choiceBox(t("alarms.any_state"),
    Object.keys(STATES).map((each) => [each, tLabel("alarm_filter", each)]), changed);
  const boxes = [search, severity, kind, state];
  return {
    boxes,
    reset() {
      for (const box of boxes) box.value = "";
      changed();
    },
    /** A function that tells whether an alarm passes the filters as they are now. */
    test() {
      const isFound = matcher(search.value);
      const text = (alarm) =>
        [alarm.line, alarm.line_name, alarm.message, alarm.raised_message, alarm.cause].join(" ");
      return (alarm) =>
        ["", alarm.severity].includes(severity.value) &&
        ["", alarm.kind].includes(kind.value) &&
        (!state.value || STATES[state.value](alarm)) &&
        isFound(text(alarm));
    },
  };
}
