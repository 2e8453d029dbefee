// Times in the configured `timezone`, whatever the browser's own. All take epoch seconds or ISO text.

import { t, tLabel } from "./texts.js";

const PARTS = partsFormat(document.documentElement.dataset.timezone);

/** The zone in use, which is UTC if this browser does not know the configured one. */
export const ZONE = PARTS ? document.documentElement.dataset.timezone : "UTC";

const FORMAT = PARTS ?? partsFormat("UTC");

export const epochSeconds = (iso) => Date.parse(iso) / 1000;

export function clock(time) {
  const { hour, minute, second } = parts(time);
  return `${hour}:${minute}:${second}`;
}

export const hourAndMinute = (time) => clock(time).slice(0, 5);

export const date = (time) => t("time.date", parts(time));

export const dateAndClock = (time) => `${date(time)} ${clock(time)}`;

export const zoned = (text) => t("time.in_zone", { time: text, zone: ZONE });

export function dayAndMonth(time) {
  const { day, month } = parts(time);
  return t("time.day_and_month", { day: Number(day), month: tLabel("month", Number(month), month) });
}

function parts(time) {
  const found = FORMAT.formatToParts(typeof time === "string" ? Date.parse(time) : time * 1000);
  return Object.fromEntries(found.map(({ type, value }) => [type, value]));
}

function partsFormat(timeZone) {
  const two = "2-digit";
  const fields = { year: "numeric", month: two, day: two, hour: two, minute: two, second: two };
  try {
    return new Intl.DateTimeFormat("en", { timeZone, hourCycle: "h23", ...fields });
  } catch {
    return null;
  }
}
