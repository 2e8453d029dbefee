// What the ratings are for, and what they gain over the numbers that dispatchers had before.

import { h } from "../dom.js";
import { number, plain, signed } from "../format.js";
import { t, tNodes } from "../texts.js";
import { measure } from "./line-parts.js";

/** One sentence on which rating to use for what, with the configured promise. */
export const advice = (firm) => tNodes("firm.advice", {
  firm: h("b", t("firm.firm")),
  present: h("b", t("firm.present")),
  minutes: number(firm.minutes),
  risk: plain(firm.risk_pct),
  excess: plain(firm.worst_excess_k),
});

/** A table's current at the present air temperature: the line's own table, or else the method's. */
export function tableRatingA(line) {
  // Read at the hot fallback air, the table would show a gain where there is a loss.
  if (line.assumed?.includes("air_temperature_c")) return undefined;
  return line.static_basis === "table" ? line.static_rating_a : line.table_rating_a;
}

/** The one number for all weather, which a line with a table of its own does not have. */
export const fixedRatingA = (line) =>
  (line.static_basis === "table" ? undefined : line.static_rating_a);

export const gain = (ratingA, overA) => measure(signed(100 * (ratingA / overA - 1)), t("unit.pct"));
