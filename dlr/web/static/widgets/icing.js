// The range of currents that keep ice off a line, in icing weather. It is rounded inward.

import { h } from "../dom.js";
import { number } from "../format.js";
import { t, tNodes } from "../texts.js";

const amperes = (value) => `${number(value)}\u00a0${t("unit.a")}`;

const range = (line) => "anti_icing_limit_a" in line &&
  { least: Math.ceil(line.anti_icing_current_a), most: Math.floor(line.anti_icing_limit_a) };

export function icingAdvice(line) {
  const found = range(line);
  if (!found) return false;
  const { least, most } = found;
  const values = { least: h("b.value", amperes(least)), most: h("b.value", amperes(most)) };
  if (least > most) return h("p.advice.icing", tNodes("line.icing_no_range", values));
  return h("p.advice.icing", tNodes("line.icing_range", values),
    line.current_a < least && [" ", t("line.icing_too_low")]);
}

export function icingInBrief(line) {
  const found = range(line);
  if (!found) return false;
  if (found.least > found.most) return t("line.icing_brief_none");
  return t("line.icing_brief", { least: number(found.least), most: amperes(found.most) });
}
