// The small pieces by which an alarm is shown in a list, the journal or the dialog.

import { h } from "../dom.js";
import { t } from "../texts.js";
import { clock, date } from "../times.js";
import { lineAddress } from "../widgets/line-parts.js";
import { kindLabel, symbol } from "../widgets/severity.js";
import { isSystemAlarm, needsAcknowledging } from "./store.js";

/** Blinks until it is acknowledged, and is hollow once the alarm has cleared. */
export const alarmSymbol = (alarm) =>
  h("span", {
    "data-blinks": needsAcknowledging(alarm) && !alarm.shelved_until && "",
    "data-cleared": alarm.state === "cleared" && "",
  }, symbol(alarm.severity));

export const alarmBadge = (alarm) => h("span.badge", alarmSymbol(alarm), kindLabel(alarm.kind));

export const alarmLineName = (alarm) =>
  (isSystemAlarm(alarm) ? t("alarms.all_lines") : alarm.line_name ?? alarm.line);

export const alarmLine = (alarm) =>
  h(isSystemAlarm(alarm) ? "b" : "a", { href: !isSystemAlarm(alarm) && lineAddress(alarm.line) },
    alarmLineName(alarm));

export const moment = (time) => [h("small", date(time)), " ", clock(time)];

/** Who did it and what they wrote, as far as that is known. */
export const signature = (name, remark) =>
  [name && [" · ", h("b", name)], remark && [" · ", h("q", remark)]];
