// The overload time, counted down between ticks, and never while the numbers are not live.

import { contact } from "../contact.js";
import { h } from "../dom.js";
import { duration, UNKNOWN } from "../format.js";
import { t } from "../texts.js";
import { epochSeconds } from "../times.js";

export const isRunningOut = ({ regime, time_to_limit_s: toLimitS }) =>
  regime === "overload" || regime === "emergency" || toLimitS !== undefined;

/** For a line, or for one of its elements at the line's `time`. */
export function timeLeft(element, time = element.time) {
  if (!element.regime) return h("span", t("line.time_unknown"));
  if (!isRunningOut(element)) return h("span.quiet", t("line.no_limit"));
  const endsAtS = epochSeconds(time) + element.overload_time_s;
  return h("span.countdown", { "data-ends-at-s": endsAtS }, remaining(endsAtS));
}

export function runCountdowns() {
  for (const countdown of document.querySelectorAll(".countdown")) {
    countdown.firstChild.data = remaining(Number(countdown.dataset.endsAtS));
  }
}

function remaining(endsAtS) {
  if (contact.state !== "live") return UNKNOWN;
  return duration(endsAtS - epochSeconds(contact.status.time) - contact.ageS);
}
