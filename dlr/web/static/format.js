// Numbers, times and field names as a dispatcher reads them.

export const UNKNOWN = "–";

const UNITS = {
  w_m: "W/m", wm2: "W/m²", mva: "MVA", hpa: "hPa", deg: "°", pct: "%", kw: "kW", kv: "kV",
  km: "km", ms: "m/s", a: "A", c: "°C", m: "m", s: "s",
};
const LABELS = { irradiance_wm2: "Sunshine", solar_flux_wm2: "Sun on conductor" };
const FINE_UNITS = new Set(["W/m", "m/s", "°C", "m", "km"]);

export function number(value, decimals = 0) {
  if (!Number.isFinite(value)) return UNKNOWN;
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return (Number(value.toFixed(decimals)) + 0).toLocaleString("en", digits).replace("-", "−");
}

/** Rounded down: the page never shows a rating as higher than it is. */
export const rating = (amperes) => number(Math.floor(amperes));

export const signed = (value) => (Math.round(value) > 0 ? "+" : "") + number(value);

export const count = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const words = (name) => capitalised(name.replaceAll("_", " "));

/** "4 min 07 s" or "23 h 59 min", rounded down. With units, neither can pass for the other. */
export function duration(seconds) {
  if (!Number.isFinite(seconds)) return UNKNOWN;
  const whole = Math.max(0, Math.floor(seconds));
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const two = (n) => String(n).padStart(2, "0");
  if (hours >= 48) return `${Math.floor(hours / 24)} days`;
  if (hours) return `${hours} h ${two(minutes)} min`;
  return minutes ? `${minutes} min ${two(whole % 60)} s` : `${whole} s`;
}

export const epochSeconds = (iso) => Date.parse(iso) / 1000;
export const isoTime = (seconds) => new Date(seconds * 1000).toISOString();
export const clock = (iso) => iso.slice(11, 19);
export const dateAndClock = (iso) => `${iso.slice(0, 10)} ${clock(iso)}`;

/** The label of any field, even one that is newer than this page: its name holds its unit. */
export function fieldLabel(name) {
  const suffix = unitSuffix(name);
  return LABELS[name] ?? words(suffix ? name.slice(0, -suffix.length - 1) : name);
}

export function fieldValue(name, value) {
  if (typeof value !== "number") return String(value ?? UNKNOWN);
  const unit = UNITS[unitSuffix(name)];
  if (unit === "s") return duration(value);
  if (unit === "°") return `${number(value)}°`;
  return unit ? `${number(value, FINE_UNITS.has(unit) ? 1 : 0)} ${unit}` : String(value);
}

const unitSuffix = (name) => Object.keys(UNITS).find((suffix) => name.endsWith(`_${suffix}`));
