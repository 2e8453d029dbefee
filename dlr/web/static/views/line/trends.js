// Over time: the current against its ratings, the weather that explains them, and the temperature.

import { cachedGet } from "../../api.js";
import { h, onClick, render } from "../../dom.js";
import { number, rating, span } from "../../format.js";
import { t } from "../../texts.js";
import { clock, epochSeconds, hourAndMinute, ZONE } from "../../times.js";
import { Chart } from "../../widgets/chart.js";
import { panel } from "../../widgets/table.js";

const SPANS_S = [600, 3600, 21600, 86400];
const CURRENTS = [
  "current_a", "firm_admissible_current_a", "admissible_current_a", "emergency_current_a",
];
const WEATHER = ["wind_speed_ms", "attack_angle_deg", "air_temperature_c"];

export const TIME_AXIS = {
  time: true,
  /** The charts of this name share their pointer. */
  sync: "trend",
  label: clock,
  tick: (seconds, stepS) => (stepS < 60 ? clock(seconds) : hourAndMinute(seconds)),
};

const tenths = (value) => number(value, 1);

export function trendsPanel(refresh) {
  const currents = new Chart({
    title: t("trend.currents"),
    unit: t("unit.a"),
    x: TIME_AXIS,
    series: [
      { label: t("heading.current"), pen: "actual" },
      { label: t("heading.firm"), pen: "firm", format: rating },
      { label: t("heading.admissible"), pen: "admissible", format: rating },
      { label: t("heading.emergency"), pen: "emergency", format: rating },
      { label: t("trend.static_now"), pen: "reference", format: rating },
    ],
  });
  const weather = new Chart({
    title: t("trend.weather"),
    unit: t("unit.ms"),
    x: TIME_AXIS,
    fromZero: true,
    series: [
      { label: t("heading.wind"), pen: "actual", format: tenths },
      { label: t("trend.wind_across"), pen: "reference", format: tenths },
      { label: t("trend.air"), pen: "admissible", format: tenths, right: true },
    ],
  });
  const temperatures = new Chart({
    title: t("trend.temperatures"),
    unit: t("unit.c"),
    x: TIME_AXIS,
    series: [
      { label: t("trend.hottest"), pen: "actual" },
      { label: t("trend.its_admissible"), pen: "admissible" },
      { label: t("trend.its_emergency"), pen: "emergency" },
    ],
  });
  const [title, spans, getHistory] = [h("span"), h("span.choices"), cachedGet()];
  const trends = {
    element: panel("trends", title, spans, currents.element, weather.element, temperatures.element),
    spanS: 3600,

    load: (line) => getHistory(line.time, ["lines", line.id, "history"]),

    draw(line, { points }, heading = t("trend.title")) {
      render(title, `${heading} `, h("small", ZONE));
      render(spans, SPANS_S.map((value) =>
        h("button", { value, "aria-pressed": String(value === this.spanS) }, span(value))));
      const fields = [...CURRENTS, ...WEATHER, "conductor_temperature_c"];
      const [timesS, ...columns] = trendColumns(points, line.time, this.spanS, fields);
      const [windMs, angleDeg, airC, conductorC] = columns.slice(CURRENTS.length);
      const acrossMs = windMs.map((speed, at) => speed && speed * Math.sin((angleDeg[at] * Math.PI) / 180));
      const level = (value) => timesS.map(() => value);
      const hottest = line.sections.reduce((a, b) =>
        (b.conductor_temperature_c > a.conductor_temperature_c ? b : a));
      currents.draw([timesS, ...columns.slice(0, CURRENTS.length), level(line.static_rating_a)]);
      weather.draw([timesS, windMs, acrossMs, airC]);
      temperatures.draw([
        timesS,
        conductorC,
        level(hottest.admissible_temperature_c),
        level(hottest.emergency_temperature_c),
      ]);
    },
  };
  onClick(spans, "button", (button) => {
    trends.spanS = Number(button.value);
    refresh();
  });
  return trends;
}

/** The times and these fields of the last `spanS`, with a gap where ticks are missing. */
export function trendColumns(points, now, spanS, fields) {
  const shown = [];
  let endS = Infinity;
  for (const point of points) {
    const atS = epochSeconds(point.time);
    if (atS < epochSeconds(now) - spanS) continue;
    if (atS > endS + point.duration_s) shown.push({ atS: endS });
    shown.push({ ...point, atS });
    endS = atS + point.duration_s;
  }
  return ["atS", ...fields].map((field) => shown.map((point) => point[field] ?? null));
}
