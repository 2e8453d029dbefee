// Sensors as rows: the last value, its age, and the last refusal.

import { h } from "../dom.js";
import { dateAndClock, duration, fieldLabel, fieldValue, UNKNOWN, words } from "../format.js";
import { lineAddress } from "./line-parts.js";
import { badge } from "./severity.js";
import { numeric, table } from "./table.js";

const COLUMNS = [
  { title: "State", cell: state },
  {
    title: "Source",
    cell: ({ kind, id }) => [
      h("small", `${kind} `), kind === "line" ? h("a", { href: lineAddress(id) }, id) : id,
    ],
  },
  { title: "Quantity", cell: ({ quantity }) => fieldLabel(quantity) },
  numeric("Last value", null, ({ quantity, value }) => fieldValue(quantity, value)),
  numeric("Age", null, ({ age_s: ageS }) => (ageS === undefined ? "never" : duration(ageS))),
  { title: "Last refusal", kind: "prose", cell: lastRefusal },
];

export function sensorTable(sensors) {
  const attributes = ({ kind, id, quantity }) => ({ "data-key": `${kind}/${id}/${quantity}` });
  return table(COLUMNS, sensors, attributes, "No sensor matches.");
}

function state({ lost, expected }) {
  if (lost && expected) return badge({ severity: "warning", label: "Lost" });
  return badge({ severity: "none", label: lost ? "Silent" : "Fresh" });
}

function lastRefusal({ refusal }) {
  if (!refusal) return h("span.quiet", UNKNOWN);
  const { cause, detail, time } = refusal;
  return [h("b", words(cause)), `: ${detail} `, h("small", `${dateAndClock(time)} UTC`)];
}
