// Current against its ratings, and the conductor's temperature, over time.

import { h, onClick, render } from "../../dom.js";
import { clock, epochSeconds, isoTime } from "../../format.js";
import { Chart } from "../../widgets/chart.js";
import { panel } from "../../widgets/table.js";

const SPANS_S = { "10 min": 600, "1 h": 3600, "6 h": 21600, "24 h": 86400 };
const TIME_AXIS = {
  time: true,
  label: (seconds) => `${clock(isoTime(seconds))} UTC`,
  tick: (seconds, stepS) => clock(isoTime(seconds)).slice(0, stepS < 60 ? 8 : 5),
};

export function trendsPanel(refresh) {
  const currents = new Chart({
    title: "Current and ratings over time",
    unit: "A",
    x: TIME_AXIS,
    series: [
      { label: "Current", pen: "actual" },
      { label: "Admissible", pen: "admissible" },
      { label: "Emergency", pen: "emergency" },
      { label: "Static", pen: "reference" },
    ],
  });
  const temperatures = new Chart({
    title: "Conductor temperature over time",
    unit: "°C",
    x: TIME_AXIS,
    series: [
      { label: "Hottest section", pen: "actual" },
      { label: "Its admissible", pen: "admissible" },
      { label: "Its emergency", pen: "emergency" },
    ],
  });
  const [title, spans] = [h("span"), h("span.choices")];
  let spanS = SPANS_S["1 h"];
  onClick(spans, "button", (button) => {
    spanS = Number(button.value);
    refresh();
  });
  return {
    element: panel("trends", title, spans, currents.element, temperatures.element),

    draw(line, history, heading = "Trend") {
      render(title, `${heading} `, h("small", "UTC"));
      render(spans, Object.entries(SPANS_S).map(([label, value]) =>
        h("button", { value, "aria-pressed": String(value === spanS) }, label)));
      const points = withGaps(history.points, epochSeconds(line.time) - spanS);
      const column = (field) => points.map((point) => point[field] ?? null);
      const level = (value) => points.map(() => value);
      const hottest = line.sections.reduce((a, b) =>
        (b.conductor_temperature_c > a.conductor_temperature_c ? b : a));
      currents.draw([
        ...["atS", "current_a", "admissible_current_a", "emergency_current_a"].map(column),
        level(line.static_rating_a),
      ]);
      temperatures.draw([
        ...["atS", "conductor_temperature_c"].map(column),
        level(hottest.admissible_temperature_c),
        level(hottest.emergency_temperature_c),
      ]);
    },
  };
}

/** The points from a time on, with an empty one wherever ticks are missing: no line is invented. */
function withGaps(points, fromS) {
  const shown = [];
  let endS = Infinity;
  for (const point of points) {
    const atS = epochSeconds(point.time);
    if (atS < fromS) continue;
    if (atS > endS + point.duration_s) shown.push({ atS: endS });
    shown.push({ ...point, atS });
    endS = atS + point.duration_s;
  }
  return shown;
}
