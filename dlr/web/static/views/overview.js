// All lines, the most urgent first. Grey unless something is wrong.

import { get } from "../api.js";
import { contact } from "../contact.js";
import { h, onClick, render } from "../dom.js";
import { count, number, rating } from "../format.js";
import { alarmTable } from "../widgets/alarm-table.js";
import {
  gain, lineAddress, lineDetails, lineName, limitedBy, loading, measure, shortTerms,
} from "../widgets/line-parts.js";
import { badge, condition, kindLabel, symbol } from "../widgets/severity.js";
import { numeric, Pager, panel, searchBox, table } from "../widgets/table.js";
import { isRunningOut, timeLeft } from "../widgets/time-left.js";
import { trendsPanel } from "./line/trends.js";

const PAGE_LINES = 50;
const CARDS = 3;
const ALARMS_SHOWN = 3;
const SYMBOLS_SHOWN = 3;
const MOST_LINES_BESIDE_A_TREND = 12;

export function overview(refresh) {
  const pager = new Pager(PAGE_LINES, refresh);
  const search = searchBox("Search lines", pager);
  const [cards, summary] = [h("div.cards"), h("span.summary")];
  const [lines, alarms, more] = [h("div.scroll"), h("div"), h("a", { href: "#/alarms" })];
  const [spare, trends] = [h("div.spare"), trendsPanel(refresh)];
  onClick(lines, "tbody tr", (row) => location.assign(lineAddress(row.dataset.key)));
  return {
    page: "lines",
    element: h("div.overview", cards,
      panel("lines", "Lines", [summary, pager.element, search], lines),
      spare,
      panel("alarms", "Alarms", more, alarms)),

    // The cards have a request of their own, so that no search or paging can hide trouble.
    async load() {
      const answers = await Promise.all([
        get(["lines"], { order: "urgency", limit: CARDS }),
        get(["lines"], { order: "urgency", search: search.value, ...pager.query }),
        get(["alarms"], { limit: ALARMS_SHOWN }),
      ]);
      const { total, lines: [first] } = answers[0];
      if (total > MOST_LINES_BESIDE_A_TREND) return answers;
      const trend = [get(["lines", first.id]), get(["lines", first.id, "history"])];
      return [...answers, ...(await Promise.all(trend))];
    },

    draw([urgent, listed, active, first, history]) {
      if (!first) spare.replaceChildren();
      else {
        if (!spare.firstChild) spare.append(trends.element);
        trends.draw(first, history, `Trend of ${lineName(first)}`);
      }
      render(cards, urgent.lines.map(card));
      render(summary, summarise(contact.status));
      pager.draw(listed.total);
      render(lines, table(columns(), listed.lines, rowAttributes, "No line matches."));
      render(alarms, alarmTable(active.alarms));
      render(more, active.next && `Show all ${number(active.total)}`);
    },
  };
}

function summarise({ lines, regimes, fallback_lines: fallback }) {
  const trouble = [
    regimes.emergency > 0 && `${number(regimes.emergency)} in emergency`,
    regimes.overload > 0 && `${number(regimes.overload)} overloaded`,
    fallback > 0 && `${number(fallback)} with readings lost`,
  ].filter(Boolean);
  return [count(lines, "line"), ...(trouble.length ? trouble : ["none over its rating"])].join(" · ");
}

function card(line) {
  const state = condition(line);
  const [headline, caption] = isRunningOut(line)
    ? [timeLeft(line), "left"]
    : line.regime ? [`${number(line.loading_pct)} %`, "loaded"] : ["Current unknown", null];
  const fact = (label, value) => h("div", h("dt", label), h("dd.value", value));
  return h("a.card",
    { href: lineAddress(line.id), "data-key": line.id, "data-severity": state.severity },
    h("header", h("h2", lineName(line)), badge(state)),
    h("p.headline", h("b.value", headline), caption && ` ${caption}`),
    h("dl",
      fact("Current", measure(number(line.current_a), "A")),
      fact("Admissible", measure(rating(line.admissible_current_a), "A")),
      fact("Conductor", measure(number(line.conductor_temperature_c), "°C")),
      fact("Limited by", limitedBy(line))));
}

const rowAttributes = (line) => ({
  "data-key": line.id, "data-severity": condition(line).severity,
});

const columns = () => [
  { title: "State", kind: "state", cell: (line) => badge(condition(line)) },
  {
    title: "Line",
    kind: "name",
    cell: (line) => [
      h("a", { href: lineAddress(line.id), title: lineName(line) }, lineName(line)),
      h("small", lineDetails(line)),
    ],
  },
  { title: "Loading", kind: "gauge", cell: loading },
  { ...numeric("Time left", null, (line) => timeLeft(line)), kind: "value time" },
  numeric("Current", "A", (line) => number(line.current_a)),
  numeric("Admissible", "A", (line) => rating(line.admissible_current_a)),
  numeric("Emergency", "A", (line) => rating(line.emergency_current_a)),
  ...shortTerms(contact.status.short_term_minutes).map(([field, minutes]) =>
    numeric(`${minutes} min`, "A", (line) => rating(line[field]))),
  numeric("Conductor", "°C", (line) => number(line.conductor_temperature_c)),
  numeric("Gain", null, gain),
  { title: "Limited by", kind: "element", cell: limitedBy },
  { title: "Data", cell: ({ quality }) => (quality === "good" ? h("span.quiet", "good") : h("b", quality)) },
  { title: "Alarms", kind: "symbols", cell: alarmSymbols },
];

function alarmSymbols({ alarms }) {
  const describe = ({ kind, state }) => `${kindLabel(kind)}, ${state}`;
  return h("span", { title: alarms.map(describe).join("\n") },
    alarms.slice(0, SYMBOLS_SHOWN).map(({ severity, state }) =>
      h("span", { "data-state": state }, symbol(severity))),
    alarms.length > SYMBOLS_SHOWN && h("small", ` +${alarms.length - SYMBOLS_SHOWN}`));
}
