// Groups of alarms as rows that unfold, with the buttons that act on them.

import { h, onClick, render } from "../dom.js";
import { number } from "../format.js";
import { t, tPlural } from "../texts.js";
import { dateAndClock, ZONE } from "../times.js";
import { kindLabel } from "../widgets/severity.js";
import { table } from "../widgets/table.js";
import { openDialog } from "./dialog.js";
import { lineCount, worstFirst } from "./groups.js";
import { alarmBadge, alarmLine, alarmLineName, alarmSymbol, moment, signature } from "./parts.js";
import { alarmKey, needsAcknowledging } from "./store.js";

const MAX_UNFOLDED = 100;
const MAX_NAMED = 3;

export class AlarmList {
  element = h("div.scroll", { tabindex: -1 });
  /** The keys of the groups that are ticked. */
  selected = new Set();
  #unfolded = new Set();
  #rows = [];

  /** A `brief` list leaves the messages out, to fit each row on one line. */
  constructor(refresh, { selectable = false, brief = false } = {}) {
    this.columns = [...(selectable ? [this.#tickColumn()] : []), ...columns(brief)];
    const toggling = (keys) => (element) => {
      const { key } = this.#rowOf(element);
      if (!keys.delete(key)) keys.add(key);
      refresh();
    };
    onClick(this.element, "input", toggling(this.selected));
    onClick(this.element, ".fold", toggling(this.#unfolded));
    onClick(this.element, "[data-act]", (button) =>
      openDialog(button.dataset.act, this.#rowOf(button).alarms));
  }

  draw(groups, whenEmpty) {
    this.#rows = groups.flatMap((group) => rowsOf(group, this.#unfolded.has(group.key)));
    const hasFocus = () => this.element.contains(document.activeElement);
    const hadFocus = hasFocus();
    render(this.element, table(this.columns, this.#rows, attributes, whenEmpty));
    // The button has gone. Tab leads on from the list's top, and Enter cannot hit another line.
    if (hadFocus && !hasFocus()) this.element.focus({ preventScroll: true });
  }

  #rowOf(element) {
    const { key } = element.closest("tr").dataset;
    return this.#rows.find((row) => row.key === key);
  }

  #tickColumn() {
    const box = ({ key, cause, alarms: [worst] }) => h("input", {
      type: "checkbox",
      checked: this.selected.has(key) && "",
      "aria-label": t("alarms.select", { name: cause ?? alarmLineName(worst) }),
    });
    return { kind: "tick", cell: (row) => !row.inner && box(row) };
  }
}

/** A row is a group, or `inner`: one alarm of an unfolded group. */
function rowsOf(group, unfolded) {
  // A line's own row shows its worst alarm already.
  const folded = group.cause ? group.alarms : group.alarms.slice(1);
  const inner = (alarm) => ({ key: alarmKey(alarm), alarms: [alarm], inner: true });
  return [{ ...group, folded, unfolded }, ...(unfolded ? folded.slice(0, MAX_UNFOLDED) : []).map(inner)];
}

const attributes = ({ key, cause, inner, alarms }) => ({
  "data-key": key,
  "data-kind": alarms[0].kind,
  "data-state": alarms[0].state,
  "data-severity": alarms.some(isCalling) ? alarms[0].severity : "none",
  class: (inner && "inner") || (cause && "cause"),
});

const isCalling = (alarm) => needsAcknowledging(alarm) && !alarm.shelved_until;

const columns = (brief) => [
  { title: t("heading.alarm"), kind: "state", cell: ({ alarms }) => alarmBadge(alarms[0]) },
  {
    title: t("heading.line"),
    kind: "name",
    cell: ({ cause, alarms }) => (cause ? linesOfCause(alarms) : alarmLine(alarms[0])),
  },
  {
    title: t("heading.raised"),
    unit: ZONE,
    kind: "moment",
    cell: ({ alarms }) => moment(alarms[0].raised_at),
  },
  {
    title: t("heading.message"),
    kind: "prose",
    cell: (row) => [
      row.cause ? h("b", row.cause) : [message(row, brief), fate(row.alarms[0])],
      row.folded?.length > 0 && fold(row),
    ],
  },
  { kind: "action", cell: buttons },
];

/** The row has the label of its worst alarm, so it says which of its lines that is true of. */
function linesOfCause(alarms) {
  const lines = (count) => tPlural("overview.lines", count, { count: number(count) });
  const [worst, count] = [alarms[0], lineCount(alarms)];
  const alike = alarms.filter((alarm) => alarm.kind === worst.kind && !worstFirst(alarm, worst));
  if (alike.length === count) return h("b", lines(count));
  return [
    alike.length > MAX_NAMED
      ? h("p", h("b", lines(alike.length)))
      : alike.map((alarm) => h("p", alarmLine(alarm))),
    h("small", t("alarms.with_this_cause", { lines: lines(count) })),
  ];
}

/** Its figures are not live, and must not be read as if they were. */
function message({ alarms: [alarm], inner }, brief) {
  const cause = !inner && alarm.cause && ` ${alarm.cause} `;
  if (brief) return cause;
  const hasCleared = alarm.state === "cleared";
  const raised = hasCleared ? alarm.raised_message : alarm.message;
  return [
    raised && h("p", h("small", t("alarms.when_raised"), " "), raised, cause),
    hasCleared &&
      h("p.quiet", h("small", t("alarms.when_cleared"), " "), alarm.message, !raised && cause),
  ];
}

function fate(alarm) {
  return [
    alarm.state === "cleared" &&
      h("p", h("b", t("alarms.cleared_at", { time: dateAndClock(alarm.cleared_at ?? alarm.time) }))),
    alarm.acknowledged_at &&
      h("p.quiet", t("alarms.acknowledged_at", { time: dateAndClock(alarm.acknowledged_at) }),
        signature(alarm.acknowledged_by, alarm.comment)),
    alarm.shelved_until && shelf(alarm),
  ];
}

const shelf = (alarm) =>
  h("p", t("alarms.shelved_until", { time: dateAndClock(alarm.shelved_until) }),
    signature(alarm.shelved_by, alarm.shelve_reason));

/** The button names every kind that it hides, so that no overload is lost among lost readings. */
function fold({ folded, unfolded, cause, alarms }) {
  const kinds = [...Map.groupBy(folded, ({ kind }) => kind)].map(([kind, own]) =>
    h("span", alarmSymbol(own.find(isCalling) ?? own[0]), kindLabel(kind),
      own.length > 1 && ` × ${number(own.length)}`));
  const left = folded.length - MAX_UNFOLDED;
  return [
    cause && alarms[0].shelved_until && shelf(alarms[0]),
    h("button.fold", { "aria-expanded": String(unfolded) }, kinds),
    unfolded && left > 0 && h("p.quiet", t("alarms.more_folded", { count: number(left) })),
  ];
}

/** A button says how many alarms it is for, if they are several. */
function buttons({ alarms }) {
  const button = (act, label, { length }) => length > 0 &&
    h("button", { "data-act": act, "data-key": act }, label, length > 1 && ` ${number(length)}`);
  if (alarms[0].shelved_until) return button("unshelve", t("act.unshelve"), alarms);
  return [
    button("acknowledge", t("act.acknowledge"), alarms.filter(needsAcknowledging)),
    button("shelve", t("act.shelve"), alarms),
  ];
}
