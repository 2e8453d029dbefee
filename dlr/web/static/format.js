// Numbers, durations and field names as a dispatcher reads them, in the page's language.

import { LOCALE, namesIn, t, tLabel, tPlural, words } from "./texts.js";

export const UNKNOWN = "–";

// The longest first, so that `joule_w_m` is not taken for metres.
const UNIT_SUFFIXES = namesIn("unit").sort((a, b) => b.length - a.length);
const UNITS_WITH_A_DECIMAL = new Set(["w_m", "ms", "c", "m", "km", "k"]);
const FIXED = [0, 1].map((decimals) => new Intl.NumberFormat(LOCALE, {
  minimumFractionDigits: decimals, maximumFractionDigits: decimals, signDisplay: "negative",
}));
const FREE = new Intl.NumberFormat(LOCALE, { maximumFractionDigits: 3, signDisplay: "negative" });

const formatted = (format, value) =>
  (Number.isFinite(value) ? format.format(value).replace("-", "−") : UNKNOWN);

export const number = (value, decimals = 0) => formatted(FIXED[decimals], value);

/** With as many decimals as it has, up to three. */
export const plain = (value) => formatted(FREE, value);

/** Rounded down: the page never shows a rating as higher than it is. */
export const rating = (amperes) => number(Math.floor(amperes ?? NaN));

export const signed = (value) => (Math.round(value) > 0 ? "+" : "") + number(value);

/** "4 min 07 s" or "23 h 59 min", rounded down. With units, neither can pass for the other. */
export function duration(seconds) {
  if (!Number.isFinite(seconds)) return UNKNOWN;
  const whole = Math.max(0, Math.floor(seconds));
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const two = (n) => String(n).padStart(2, "0");
  const days = Math.floor(hours / 24);
  if (days >= 2) return tPlural("time.days", days, { days });
  if (hours) return t("time.hours_minutes", { hours, minutes: two(minutes) });
  if (minutes) return t("time.minutes_seconds", { minutes, seconds: two(whole % 60) });
  return t("time.seconds", { seconds: whole });
}

/** A round length of time: "15 min" or "6 h". */
export const span = (seconds) => seconds < 3600
  ? t("time.minutes", { minutes: plain(seconds / 60) })
  : t("time.hours", { hours: plain(seconds / 3600) });

/** The label of any field, even one that is newer than this page: its name holds its unit. */
export function fieldLabel(name) {
  const suffix = unitSuffix(name);
  return tLabel("field", name, words(suffix ? name.slice(0, -suffix.length - 1) : name));
}

export function fieldValue(name, value) {
  if (typeof value !== "number") return String(value ?? UNKNOWN);
  const suffix = unitSuffix(name);
  if (!suffix) return plain(value);
  if (suffix === "s") return duration(value);
  const digits = number(value, UNITS_WITH_A_DECIMAL.has(suffix) ? 1 : 0);
  return `${digits}${suffix === "deg" ? "" : " "}${tLabel("unit", suffix)}`;
}

const unitSuffix = (name) => UNIT_SUFFIXES.find((suffix) => name.endsWith(`_${suffix}`));
