// All lines, the most urgent first. Grey unless something is wrong.

import { grouped, worstFirst } from "../alarms/groups.js";
import { AlarmList } from "../alarms/list.js";
import { alarmSymbol } from "../alarms/parts.js";
import { alarmStore, ofLine } from "../alarms/store.js";
import { get } from "../api.js";
import { contact } from "../contact.js";
import { h, onClick, render } from "../dom.js";
import { number, rating } from "../format.js";
import { t, tLabel, tNodes, tPlural } from "../texts.js";
import { icingInBrief } from "../widgets/icing.js";
import {
  lineAddress, lineDetails, lineName, limitedBy, loading, measure, shortTerms,
} from "../widgets/line-parts.js";
import { advice, fixedRatingA, gain, tableRatingA } from "../widgets/ratings.js";
import { badge, condition, kindLabel } from "../widgets/severity.js";
import { numeric, Pager, panel, searchBox, table } from "../widgets/table.js";
import { isRunningOut, timeLeft } from "../widgets/time-left.js";
import { trendsPanel } from "./line/trends.js";

const PAGE_LINES = 50;
const CARDS = 3;
const ALARM_ROWS = 3;
const SYMBOLS_SHOWN = 3;
const MAX_LINES_BESIDE_A_TREND = 12;

export function overview(refresh) {
  const pager = new Pager(PAGE_LINES, refresh);
  const search = searchBox(t("overview.search"), pager);
  const [cards, summary, lines] = [h("div.cards"), h("span.summary"), h("div.scroll")];
  const alarms = new AlarmList(refresh, { brief: true });
  const more = h("a", { href: "#/alarms", tabindex: -1 });
  const [spare, trends, note] = [h("div.spare"), trendsPanel(refresh), h("p.advice")];
  onClick(lines, "tbody tr", (row) => location.assign(lineAddress(row.dataset.key)));
  return {
    page: "lines",
    // The alarms come first for the keyboard and on a phone; a wide screen has them at the foot.
    element: h("div.overview",
      panel("alarms", t("frame.alarms"), more, alarms.element),
      cards,
      panel("lines", t("frame.lines"), [summary, pager.element, search], lines, note),
      spare),

    // The cards have a request of their own, so that no search or paging can hide trouble.
    async load() {
      const answers = await Promise.all([
        get(["lines"], { order: "urgency", limit: CARDS }),
        get(["lines"], { order: "urgency", search: search.value, ...pager.query }),
      ]);
      const { total, lines: [first] } = answers[0];
      if (!first || total > MAX_LINES_BESIDE_A_TREND) return answers;
      return [...answers, ...(await Promise.all([get(["lines", first.id]), trends.load(first)]))];
    },

    draw([urgent, listed, first, history]) {
      if (!first) spare.replaceChildren();
      else {
        if (!spare.firstChild) spare.append(trends.element);
        trends.draw(first, history, t("trend.title_of_line", { line: lineName(first) }));
      }
      render(cards, urgent.lines.map(card));
      render(summary, summarise(contact.status));
      pager.draw(listed.total);
      render(lines, table(columns(), listed.lines, rowAttributes, t("overview.no_match")));
      render(note, advice(listed.firm));
      alarms.draw(grouped(alarmStore.open).slice(0, ALARM_ROWS), t("alarms.none"));
      const count = alarmStore.open.length;
      render(more, count > 0 && t("overview.all_alarms", { count: number(count) }));
    },
  };
}

function summarise({ lines, regimes, fallback_lines: fallback, modelled_lines: modelled }) {
  const trouble = [
    regimes.emergency > 0 && t("overview.in_emergency", { count: number(regimes.emergency) }),
    regimes.overload > 0 && t("overview.overloaded", { count: number(regimes.overload) }),
    fallback > 0 && t("overview.readings_lost", { count: number(fallback) }),
  ].filter(Boolean);
  const total = tPlural("overview.lines", lines, { count: number(lines) });
  const ofModel = modelled > 0 ? [t("overview.modelled", { count: number(modelled) })] : [];
  return [total, ...(trouble.length ? trouble : [t("overview.all_normal")]), ...ofModel].join(" · ");
}

function headline(line) {
  const bold = (value) => h("b.value", value);
  if (isRunningOut(line)) return tNodes("overview.time_left", { time: bold(timeLeft(line)) });
  if (!line.regime) return bold(t("overview.current_unknown"));
  return tNodes("overview.loaded", { loading: bold(`${number(line.loading_pct)} ${t("unit.pct")}`) });
}

function card(line) {
  const state = condition(line);
  const fact = (label, value) => h("div", h("dt", label), h("dd.value", value));
  const amperes = (value) => measure(rating(value), t("unit.a"));
  return h("a.card",
    { href: lineAddress(line.id), "data-key": line.id, "data-severity": state.severity },
    h("header", h("h2", lineName(line)), badge(state)),
    h("div.lead",
      h("p.headline", headline(line)),
      h("dl", fact(t("heading.limited_by"), h("span.element", limitedBy(line))))),
    h("dl",
      fact(t("heading.current"), measure(number(line.current_a), t("unit.a"))),
      fact(t("heading.firm"), amperes(line.firm_admissible_current_a)),
      fact(t("heading.admissible"), amperes(line.admissible_current_a)),
      fact(t("heading.conductor"), measure(number(line.conductor_temperature_c), t("unit.c")))));
}

const rowAttributes = (line) => ({
  "data-key": line.id, "data-severity": condition(line).severity,
});

const ratingColumn = (title, field, kind) =>
  numeric(title, t("unit.a"), (line) => rating(line[field]), kind);

const gainColumn = (title, hint, overA) => ({
  ...numeric(title, null, (line) => gain(line.admissible_current_a, overA(line)), "minor"), hint,
});

/** A `minor` column gives way on a narrow screen; the line's own page has it. */
const columns = () => [
  { title: t("heading.state"), kind: "state", cell: state },
  {
    title: t("heading.line"),
    kind: "name",
    cell: (line) => [
      h("a", { href: lineAddress(line.id) }, lineName(line)), " ", h("small", lineDetails(line)),
    ],
  },
  { title: t("heading.loading"), kind: "gauge", cell: loading },
  numeric(t("heading.time_left"), null, (line) => timeLeft(line), "time"),
  numeric(t("heading.current"), t("unit.a"), (line) => number(line.current_a)),
  ratingColumn(t("heading.firm"), "firm_admissible_current_a", "firm"),
  ratingColumn(t("heading.admissible"), "admissible_current_a"),
  ratingColumn(t("heading.emergency"), "emergency_current_a"),
  ...shortTerms(contact.status.short_term_minutes).map(([field, minutes]) =>
    ratingColumn(t("time.minutes", { minutes }), field, "minor")),
  numeric(t("heading.conductor"), t("unit.c"), (line) => number(line.conductor_temperature_c)),
  gainColumn(t("gain.over_table"), t("gain.table_hint"), tableRatingA),
  gainColumn(t("gain.over_static"), t("gain.static_hint"), fixedRatingA),
  { title: t("heading.limited_by"), kind: "element minor", cell: limitedBy },
];

function state(line) {
  const alarms = ofLine(alarmStore.open, line.id).sort(worstFirst);
  const shelved = ofLine(alarmStore.shelved, line.id).length;
  const notes = [
    line.quality !== "good" && t("line.quality", { quality: tLabel("quality", line.quality) }),
    shelved > 0 && t("frame.shelved", { count: number(shelved) }),
    icingInBrief(line),
  ];
  return [
    badge(condition(line)),
    h("div.symbols", { title: alarms.map(({ kind }) => kindLabel(kind)).join(", ") },
      alarms.slice(0, SYMBOLS_SHOWN).map(alarmSymbol),
      alarms.length > SYMBOLS_SHOWN && h("small", `+${alarms.length - SYMBOLS_SHOWN}`),
      notes.map((note) => note && h("small", note))),
  ];
}
