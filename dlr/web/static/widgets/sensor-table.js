// Sensors as rows: the last value, its age and lag, and what is wrong with it.

import { h } from "../dom.js";
import { duration, fieldLabel, fieldValue, UNKNOWN } from "../format.js";
import { t, tLabel, tNodes } from "../texts.js";
import { dateAndClock, zoned } from "../times.js";
import { lineAddress } from "./line-parts.js";
import { badge } from "./severity.js";
import { numeric, table } from "./table.js";

const COLUMNS = [
  { title: t("heading.state"), kind: "state", cell: state },
  { title: t("heading.source"), kind: "name", cell: source },
  { title: t("heading.quantity"), kind: "wrap", cell: ({ quantity }) => fieldLabel(quantity) },
  numeric(t("heading.last_value"), null, ({ quantity, value }) => fieldValue(quantity, value)),
  numeric(t("heading.age"), null, ({ age_s: ageS }) =>
    (ageS === undefined ? t("sensors.never") : duration(ageS))),
  numeric(t("heading.lag"), null, ({ lag_s: lagS }) => (lagS >= 1 ? duration(lagS) : UNKNOWN)),
  { title: t("heading.remarks"), kind: "prose", cell: remarks },
];

export function sensorTable(sensors) {
  const attributes = ({ kind, id, quantity }) => ({ "data-key": `${kind}/${id}/${quantity}` });
  return table(COLUMNS, sensors, attributes, t("sensors.no_match"));
}

/** The id of a section's sensor is "line/section". */
function source({ kind, id, line_name: name }) {
  const label = h("small", tLabel("source", kind), " ");
  if (kind === "station") return [label, id];
  const [line, section] = id.split("/");
  const link = h("a", { href: lineAddress(line) }, name ?? line);
  return section ? [label, section, " · ", link] : [label, link];
}

function state({ lost, expected, warning }) {
  if (lost && expected) return badge({ severity: "warning", label: t("sensors.lost") });
  if (warning) return badge({ severity: "warning", label: t("sensors.doubtful") });
  return badge({ severity: "none", label: lost ? t("sensors.silent") : t("sensors.fresh") });
}

function remarks({ warning, refusal, modelled }) {
  if (modelled) return t("sensors.modelled");
  if (!warning && !refusal) return h("span.quiet", UNKNOWN);
  return [warning && h("div", warning), refusal && lastRefusal(refusal)];
}

function lastRefusal({ cause, detail, time }) {
  return tNodes("sensors.refusal", {
    cause: h("b", tLabel("cause", cause)),
    detail,
    time: h("small", zoned(dateAndClock(time))),
  });
}
