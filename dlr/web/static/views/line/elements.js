// A line's sections and equipment, the weakest first.

import { h, onClick, render } from "../../dom.js";
import { number, rating, UNKNOWN } from "../../format.js";
import { capitalised, t, tLabel } from "../../texts.js";
import { equipmentKind, loading } from "../../widgets/line-parts.js";
import { badge, condition } from "../../widgets/severity.js";
import { numeric, Pager, panel, table } from "../../widgets/table.js";
import { timeLeft } from "../../widgets/time-left.js";

const PAGE_ELEMENTS = 25;

const weakestFirst = (a, b) =>
  b.limiting - a.limiting || a.admissible_current_a - b.admissible_current_a;

export function elementsPanel(refresh) {
  const [pager, list] = [new Pager(PAGE_ELEMENTS, refresh), h("div.scroll")];
  let chosenId;
  onClick(list, "button", (button) => {
    chosenId = button.value;
    document.querySelector(".reasons").scrollIntoView({ block: "nearest" });
    refresh();
  });
  return {
    element: panel("elements", t("elements.title"), pager.element, list),

    /** The section or bus work to explain: the one that the user picked, or else the weakest. */
    chosenSection({ sections, equipment }) {
      const wires = [...sections, ...equipment.filter(({ conductor }) => conductor)];
      return wires.find(({ id }) => id === chosenId) ?? wires.sort(weakestFirst)[0];
    },

    draw(line, chosen) {
      const isFirstOut = ({ id }) => id === line.first_out_of_time;
      const elements = [...line.sections, ...line.equipment].sort(
        (a, b) => isFirstOut(b) - isFirstOut(a) || weakestFirst(a, b));
      const attributes = ({ id, limiting }) => ({ "data-key": id, class: limiting && "limiting" });
      render(list, table(columns(line, chosen), pager.pageOf(elements), attributes));
    },
  };
}

const columns = (line, chosen) => [
  { title: t("heading.state"), kind: "state", cell: (each) => badge(condition(each)) },
  {
    title: t("heading.element"),
    kind: "name",
    cell: ({ id, limiting }) => [
      id,
      limiting && h("span.tag", t("elements.limiting")),
      !limiting && id === line.first_out_of_time && h("span.tag", t("elements.first_out_of_time")),
    ],
  },
  {
    title: t("heading.type"),
    kind: "wrap",
    cell: (each) =>
      [each.kind && capitalised(equipmentKind(each)), each.conductor, each.substation]
        .filter(Boolean).join(", "),
  },
  { title: t("heading.loading"), kind: "gauge", cell: loading },
  numeric(t("heading.time_left"), null, (each) => timeLeft(each, line.time)),
  numeric(t("heading.firm"), t("unit.a"), (each) => rating(each.firm_admissible_current_a)),
  numeric(t("heading.admissible"), t("unit.a"), (each) => rating(each.admissible_current_a)),
  numeric(t("heading.emergency"), t("unit.a"), (each) => rating(each.emergency_current_a)),
  numeric(t("heading.conductor"), t("unit.c"), (each) => number(each.conductor_temperature_c, 1)),
  numeric(t("heading.limit"), t("unit.c"), (each) => number(each.emergency_temperature_c), "minor"),
  numeric(t("heading.wind"), t("unit.ms"), (each) => number(each.wind_speed_ms, 1), "minor"),
  {
    title: t("heading.data"),
    kind: "minor",
    cell: ({ quality }) => (quality ? tLabel("quality", quality) : UNKNOWN),
  },
  {
    kind: "action",
    cell: (each) =>
      each.conductor &&
      h("button", { value: each.id, "aria-pressed": String(each === chosen) }, t("elements.why")),
  },
];
