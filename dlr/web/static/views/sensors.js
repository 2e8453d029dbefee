// Every sensor, the lost ones first.

import { get } from "../api.js";
import { h, render } from "../dom.js";
import { count } from "../format.js";
import { sensorTable } from "../widgets/sensor-table.js";
import { Pager, panel, searchBox } from "../widgets/table.js";

const PAGE_SENSORS = 100;

export function sensorsView(refresh) {
  const pager = new Pager(PAGE_SENSORS, refresh);
  const search = searchBox("Search stations and lines", pager);
  const [summary, list] = [h("span.summary"), h("div.scroll")];
  return {
    page: "sensors",
    element: h("div.stack", panel("sensors", "Sensors", [summary, pager.element, search], list)),
    load: () => get(["sensors"], { search: search.value, ...pager.query }),
    draw({ sensors, total }) {
      pager.draw(total);
      render(summary, count(total, "sensor"));
      render(list, sensorTable(sensors));
    },
  };
}
