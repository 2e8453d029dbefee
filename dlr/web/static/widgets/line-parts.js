// The small pieces by which a line is shown wherever it appears.

import { h } from "../dom.js";
import { number, plain, UNKNOWN } from "../format.js";
import { t, tLabel } from "../texts.js";

const FULL_SCALE_PCT = 150;

export const lineAddress = (id) => `#/line?${new URLSearchParams({ id })}`;

export const lineName = (line) => line.name ?? line.id;

export const lineDetails = ({ id, name, voltage_kv: kv }) =>
  [name && id, kv && `${plain(kv)}\u00a0${t("unit.kv")}`].filter(Boolean).join(" · ");

export const equipmentKind = ({ kind }) => tLabel("equipment_kind", kind, kind.replaceAll("_", " "));

export const measure = (text, unit) => [text, text !== UNKNOWN && h("small", ` ${unit}`)];

/** While a countdown runs, the element that it belongs to, which need not be the lowest rated. */
export const limitedBy = (line) => line.first_out_of_time ?? line.limiting_element;

/** The fields that hold short-term ratings, with their minutes. */
export const shortTerms = (minutes) => minutes.map((each) => [`rating_${each}min_a`, each]);

/** A bar on one scale for every line, with marks at the admissible and the emergency current. */
export function loading(element) {
  // An empty bar would read as no load.
  if (!element.regime) return h("span", t("line.current_unknown"));
  const at = (pct) => `${((100 * Math.min(pct, FULL_SCALE_PCT)) / FULL_SCALE_PCT).toFixed(1)}%`;
  const mark = (kind, pct) => h(`line.${kind}`, { x1: at(pct), x2: at(pct), y1: 0, y2: "100%" });
  const band = { y: "22%", height: "56%" };
  const emergencyPct =
    (100 * element.emergency_current_a) / Math.max(element.admissible_current_a, 1);
  return h("span.loading", { "data-regime": element.regime },
    h("svg", { "aria-hidden": "true" },
      h("rect.beyond", { ...band, width: "100%" }),
      h("rect.within", { ...band, width: at(100) }),
      h("rect.level", { ...band, width: at(element.loading_pct) }),
      mark("admissible", 100),
      mark("emergency", emergencyPct)),
    h("b.value", measure(number(element.loading_pct), t("unit.pct"))));
}
