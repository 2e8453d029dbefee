// The hourly ratings ahead, the wind rule behind them, and the hours that no forecast covers.

import { get } from "../../api.js";
import { h, render } from "../../dom.js";
import { number, rating } from "../../format.js";
import { t, tPlural } from "../../texts.js";
import { dateAndClock, dayAndMonth, epochSeconds, hourAndMinute, ZONE } from "../../times.js";
import { Chart } from "../../widgets/chart.js";
import { panel } from "../../widgets/table.js";

const HOUR_S = 3600;
const RELOAD_MS = 10000;

export function forecastPanel(id) {
  const rule = h("p.body");
  const chart = new Chart({
    title: t("forecast.chart"),
    unit: t("unit.a"),
    stepped: true,
    x: {
      time: true,
      label: (seconds) => `${dayAndMonth(seconds)} ${hourAndMinute(seconds)}`,
      tick: (seconds) =>
        (hourAndMinute(seconds) === "00:00" ? dayAndMonth(seconds) : hourAndMinute(seconds)),
    },
    series: [
      { label: t("forecast.fallback_hours"), pen: "shade" },
      { label: t("heading.firm"), pen: "firm", format: rating },
      { label: t("heading.admissible"), pen: "admissible", format: rating },
      { label: t("heading.emergency"), pen: "emergency", format: rating },
      { label: t("trend.static_now"), pen: "reference", format: rating },
    ],
  });
  let loaded, loadedAtMs = -Infinity;
  return {
    element: panel("forecast", [t("forecast.title"), " ", h("small", ZONE)], null,
      rule, chart.element),

    async load() {
      if (performance.now() - loadedAtMs > RELOAD_MS) {
        loaded = await get(["lines", id, "forecast"]);
        loadedAtMs = performance.now();
      }
      return loaded;
    },

    draw(line, forecast) {
      const { hours } = forecast;
      render(rule, explanation(forecast));
      // The last hour is repeated at its end, to give its step a width.
      const steps = [...hours, hours.at(-1)];
      const startsS = hours.map(({ time }) => epochSeconds(time));
      chart.draw([
        [...startsS, startsS.at(-1) + HOUR_S],
        steps.map((hour) => Number(hour.fallback)),
        steps.map((hour) => hour.firm_admissible_current_a ?? null),
        steps.map((hour) => hour.admissible_current_a ?? null),
        steps.map((hour) => hour.emergency_current_a ?? null),
        steps.map(() => line.static_rating_a),
      ]);
    },
  };
}

function explanation({ wind_share: share, hours, computed_at: computed }) {
  const fallback = hours.filter((hour) => hour.fallback).length;
  const counts = { uncovered: number(fallback), count: number(hours.length) };
  return [
    h("b", share ? t("forecast.wind", { percent: number(100 * share) }) : t("forecast.no_wind")),
    ` ${t("forecast.rule")} ${t("forecast.firm")} `,
    fallback > 0 && `${tPlural("forecast.uncovered", hours.length, counts)} `,
    h("small", t("forecast.computed", { time: dateAndClock(computed) })),
  ];
}
