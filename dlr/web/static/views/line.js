// One line: its figures now, and a panel for each question that a dispatcher asks of it.

import { grouped } from "../alarms/groups.js";
import { AlarmList } from "../alarms/list.js";
import { alarmStore, ofLine } from "../alarms/store.js";
import { get } from "../api.js";
import { contact } from "../contact.js";
import { h, render } from "../dom.js";
import { duration, number, rating } from "../format.js";
import { t, tLabel } from "../texts.js";
import { icingAdvice } from "../widgets/icing.js";
import { limitedBy, lineDetails, lineName, measure, shortTerms } from "../widgets/line-parts.js";
import { advice } from "../widgets/ratings.js";
import { sensorTable } from "../widgets/sensor-table.js";
import { badge, condition } from "../widgets/severity.js";
import { panel } from "../widgets/table.js";
import { timeLeft } from "../widgets/time-left.js";
import { conductorSensorsPanel } from "./line/conductor-sensors.js";
import { elementsPanel } from "./line/elements.js";
import { forecastPanel } from "./line/forecast.js";
import { gainPanel } from "./line/gain.js";
import { reasonsPanel } from "./line/reasons.js";
import { trendsPanel } from "./line/trends.js";
import { whatIfPanel } from "./line/what-if.js";

/** The longest that an overload may last, and so the time of a line that is in no danger. */
const ALLOWANCE_S = 86400;

export function lineView(refresh, id) {
  const [heading, alarms, sensors] = [h("div.heading"), new AlarmList(refresh), h("div.scroll")];
  const [trends, forecast] = [trendsPanel(refresh), forecastPanel(id)];
  const [whatIf, elements] = [whatIfPanel(id, refresh), elementsPanel(refresh)];
  const [reasons, gain] = [reasonsPanel(), gainPanel()];
  const onWire = conductorSensorsPanel(id, refresh);
  const journal = h("a", { href: `#/journal?${new URLSearchParams({ id })}` }, t("alarms.journal"));
  return {
    page: "lines",
    element: h("div.line", heading,
      panel("alarms", t("frame.alarms"), journal, alarms.element),
      h("div.columns", trends.element, reasons.element, whatIf.element),
      onWire.element, elements.element, gain.element, forecast.element,
      panel("sensors", t("frame.sensors"), null, sensors)),

    async load() {
      const line = await get(["lines", id]);
      const rest = await Promise.all([
        trends.load(line),
        onWire.load(line),
        forecast.load(),
        get(["sensors"], { line: id }),
        whatIf.load(line),
      ]);
      return [line, ...rest];
    },

    draw([line, history, plotted, hours, readings, answer]) {
      const section = elements.chosenSection(line);
      const [open, shelved] = [ofLine(alarmStore.open, id), ofLine(alarmStore.shelved, id)];
      const onShelf = grouped(shelved).map((group) => ({ ...group, key: `shelf/${group.key}` }));
      render(heading, title(line), figures(line));
      alarms.draw([...grouped(open), ...onShelf], t("alarms.none"));
      render(sensors, sensorTable(readings.sensors));
      trends.draw(line, history);
      onWire.draw(line, plotted, trends.spanS);
      reasons.draw(line, section);
      whatIf.draw(line, answer);
      elements.draw(line, section);
      gain.draw(line);
      forecast.draw(line, hours);
    },
  };
}

/** It stays in view as the page scrolls, so that no panel is read for the wrong line. */
function title(line) {
  const state = condition(line);
  return h("div.card.title", { "data-severity": state.severity },
    h("header", h("h1", lineName(line)), h("small", lineDetails(line)), badge(state)));
}

function figures(line) {
  const figure = (label, value, note) =>
    h("div", h("dt", label), h("dd.value", value), note && h("dd.note.value", note));
  const amperes = (field) => measure(rating(line[field]), t("unit.a"));
  const mva = (field) => field in line && `${rating(line[field])} ${t("unit.mva")}`;
  const firm = (field) =>
    field in line && t("line.firm", { value: `${rating(line[field])} ${t("unit.a")}` });
  return h("section.card.figures", { "data-severity": condition(line).severity },
    h("dl",
      figure(t("heading.time_left"), timeLeft(line), timeNote(line)),
      figure(t("heading.current"), measure(number(line.current_a), t("unit.a")),
        line.regime && t("line.loading", { percent: number(line.loading_pct) })),
      figure(t("heading.firm"), amperes("firm_admissible_current_a"),
        t("line.for_minutes", { minutes: line.firm.minutes })),
      figure(t("heading.admissible"), amperes("admissible_current_a"), mva("admissible_mva")),
      figure(t("heading.emergency"), amperes("emergency_current_a"), mva("emergency_mva")),
      shortTerms(contact.status.short_term_minutes).map(([field, minutes]) =>
        figure(t("line.short_term", { minutes }), amperes(field), firm(`firm_${field}`))),
      figure(t("heading.conductor"), measure(number(line.conductor_temperature_c, 1), t("unit.c")),
        t("line.hottest_section")),
      figure(t("heading.limited_by"), h("span.element", limitedBy(line)),
        t("line.quality", { quality: tLabel("quality", line.quality) }))),
    icingAdvice(line),
    h("p.advice", advice(line.firm)));
}

function timeNote({ regime, firm_overload_time_s: firmS }) {
  if (!regime) return t("line.current_lost");
  if (firmS < ALLOWANCE_S) return t("line.firm_time", { time: duration(firmS) });
  return t("line.at_this_current");
}
