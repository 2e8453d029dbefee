// The hourly ratings ahead, the wind rule behind them, and the hours that no forecast covers.

import { get } from "../../api.js";
import { h, render } from "../../dom.js";
import { clock, count, dateAndClock, epochSeconds, isoTime, number } from "../../format.js";
import { Chart } from "../../widgets/chart.js";
import { panel } from "../../widgets/table.js";

const HOUR_S = 3600;
const RELOAD_MS = 10000;
const DAY = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", timeZone: "UTC" });

export function forecastPanel(id) {
  const rule = h("p.body");
  const chart = new Chart({
    title: "Forecast ratings by hour",
    unit: "A",
    stepped: true,
    x: {
      time: true,
      label: (seconds) => `${dateAndClock(isoTime(seconds)).slice(0, 16)} UTC`,
      tick: (seconds) =>
        (seconds % 86400 ? clock(isoTime(seconds)).slice(0, 5) : DAY.format(seconds * 1000)),
    },
    series: [
      { label: "Fallback hours", pen: "shade" },
      { label: "Admissible", pen: "actual" },
      { label: "Emergency", pen: "emergency" },
      { label: "Static", pen: "reference" },
    ],
  });
  let loaded, loadedAtMs = -Infinity;
  return {
    element: panel("forecast", ["Forecast ratings ", h("small", "UTC")], null, rule, chart.element),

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
        steps.map((hour) => hour.admissible_current_a ?? null),
        steps.map((hour) => hour.emergency_current_a ?? null),
        steps.map(() => line.static_rating_a),
      ]);
    },
  };
}

function explanation({ wind_share: share, hours, computed_at: computed }) {
  const fallback = hours.filter((hour) => hour.fallback).length;
  return [
    h("b", share ? `${number(100 * share)} % of the forecast wind is credited.` : "No wind is credited."),
    " Each hour takes the forecast air temperature and its strongest clear-sky sun. ",
    fallback > 0 && `No forecast covers ${number(fallback)} of ${count(hours.length, "hour")} ` +
      "(shaded): they take the fallback weather. ",
    h("small", `Computed ${dateAndClock(computed)} UTC.`),
  ];
}
