// The sections that have a conductor sensor, and for one of them measured against computed.

import { accepting, cachedGet } from "../../api.js";
import { h, onClick, render } from "../../dom.js";
import { number } from "../../format.js";
import { t, tLabel } from "../../texts.js";
import { Chart } from "../../widgets/chart.js";
import { badge } from "../../widgets/severity.js";
import { numeric, panel, table } from "../../widgets/table.js";
import { TIME_AXIS, trendColumns } from "./trends.js";

const SERIES = ["measured_temperature_c", "weather_only_temperature_c"];

export function conductorSensorsPanel(id, refresh) {
  const list = h("div");
  const chart = new Chart({
    title: t("conductor_sensor.chart"),
    unit: t("unit.c"),
    x: TIME_AXIS,
    series: [
      { label: t("conductor_sensor.measured"), pen: "actual", format: tenths },
      { label: t("conductor_sensor.computed"), pen: "admissible", format: tenths },
    ],
  });
  const element = panel("conductor-sensors", t("conductor_sensor.title"), null,
    h("p.body.quiet", t("conductor_sensor.rule")), list, chart.element);
  const getHistory = cachedGet();
  let chosenId;
  onClick(list, "button", (button) => {
    chosenId = button.value;
    refresh();
  });
  return {
    element,

    /** The plotted section, which is the user's pick or else the one that cools worst. */
    async load(line) {
      const sections = withSensors(line);
      const section = sections.find((each) => each.id === chosenId) ?? sections[0];
      if (!section) return null;
      const route = ["lines", id, "history"];
      const history = await getHistory(line.time, route, { section: section.id }).catch(accepting(404));
      return { section, points: history.points ?? [] };
    },

    draw(line, plotted, spanS) {
      element.hidden = !plotted;
      if (!plotted) return;
      const attributes = (section) => ({ "data-key": section.id });
      render(list, table(columns(plotted.section), withSensors(line), attributes));
      chart.draw(trendColumns(plotted.points, line.time, spanS, SERIES));
    },
  };
}

const tenths = (value) => number(value, 1);

const withSensors = ({ sections }) =>
  sections.filter((each) => each.sensor_state).sort((a, b) => a.sensor_factor - b.sensor_factor);

const state = ({ sensor_state: name }) => badge({
  severity: name === "lost" || name === "fault" ? "warning" : "none",
  label: tLabel("sensor_state", name),
});

const columns = (plotted) => [
  { title: t("heading.state"), kind: "state", cell: state },
  { title: t("conductor_sensor.section"), kind: "name", cell: ({ id }) => id },
  numeric(t("conductor_sensor.measured"), t("unit.c"), (each) => tenths(each.measured_temperature_c)),
  numeric(t("conductor_sensor.computed"), t("unit.c"),
    (each) => tenths(each.weather_only_temperature_c)),
  numeric(t("conductor_sensor.residual"), t("unit.k"), (each) => tenths(each.temperature_residual_k)),
  numeric(t("conductor_sensor.cooling"), t("unit.pct"), (each) => number(100 * each.sensor_factor)),
  numeric(t("conductor_sensor.station_wind"), t("unit.ms"), (each) => tenths(each.wind_speed_ms)),
  numeric(t("conductor_sensor.wind"), t("unit.ms"), (each) => tenths(each.effective_wind_ms)),
  {
    kind: "action",
    cell: ({ id }) =>
      h("button", { value: id, "aria-pressed": String(id === plotted.id) }, t("conductor_sensor.plot")),
  },
];
