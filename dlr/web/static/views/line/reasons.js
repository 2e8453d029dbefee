// Why a section's rating is what it is: the weather used, what was assumed, and the heat terms.

import { h, render } from "../../dom.js";
import { duration, fieldLabel, fieldValue, number, rating } from "../../format.js";
import { t, tNodes } from "../../texts.js";
import { equipmentKind } from "../../widgets/line-parts.js";
import { symbol } from "../../widgets/severity.js";
import { panel } from "../../widgets/table.js";

/** The weather at the conductor, with the reading behind each and what stands in for it. */
const WEATHER = [
  ["air_temperature_c", "air_temperature_c", t("stand_in.air")],
  ["wind_speed_ms", "wind_speed_ms", t("stand_in.wind")],
  ["attack_angle_deg", "wind_direction_deg", t("stand_in.direction")],
  ["solar_flux_wm2", "irradiance_wm2", t("stand_in.sun")],
];
const HEAT_TERMS = ["joule_w_m", "solar_w_m", "convection_w_m", "radiation_w_m"];
/** A share that shows as 100 %. */
const MIN_FULL_COOLING = 0.995;
const SHOWN_ELSEWHERE = new Set([
  "id", "limiting", "conductor", "method", "stations", "current_a", "loading_pct", "regime",
  "quality", "assumed", "hold_remaining_s", "overload_time_s", "time_to_limit_s",
  "admissible_current_a", "emergency_current_a", "conductor_temperature_c",
  "admissible_temperature_c", "emergency_temperature_c", "measured_temperature_c",
  "temperature_residual_k", "effective_wind_ms", "sensor_factor", "sensor_state",
  "weather_only_temperature_c", "kind", "substation", "anti_icing_limit_a", "modelled_weather",
  ...WEATHER.map(([field]) => field), ...HEAT_TERMS,
]);

export function reasonsPanel() {
  const body = h("div.body");
  return {
    element: panel("reasons", t("reasons.title"), null, body),
    draw: (line, section) => render(body,
      h("p", cause(line, section)),
      "hold_remaining_s" in section && h("p.caution", symbol("warning"),
        t("reasons.held", { duration: duration(section.hold_remaining_s) })),
      doubts(section).map((text) => h("p.caution", symbol("warning"), text)),
      h("h3", t("reasons.weather"), " ", h("small", section.stations.join(", "))),
      h("dl.facts", weather(section)),
      section.modelled_weather && h("p.quiet", t("reasons.modelled")),
      h("h3", t("reasons.heat"), " ",
        h("small", t("reasons.heat_at", { temperature: number(section.admissible_temperature_c) }))),
      h("dl.facts", heat(section)),
      h("dl.facts.further", further(section))),
  };
}

function cause(line, section) {
  const piece = line.equipment.find(({ limiting }) => limiting);
  const forClearance = section.clearance_temperature_c <= section.admissible_temperature_c;
  const values = {
    section: h("b", section.id),
    conductor: section.conductor,
    temperature: number(section.admissible_temperature_c),
    rating: h("b.value", `${rating(section.admissible_current_a)} ${t("unit.a")}`),
    method: section.method,
  };
  const ofSection = forClearance
    ? tNodes("reasons.clearance", values)
    : tNodes("reasons.admissible", values);
  return [
    piece && tNodes("reasons.equipment", {
      equipment: h("b", piece.id),
      kind: equipmentKind(piece),
      current: rating(piece.admissible_current_a),
    }),
    piece && " ",
    section.kind ? tNodes("reasons.bus_work", values) : ofSection,
  ];
}

function doubts(section) {
  const assumed = section.assumed.split(",");
  return [
    assumed.includes("current_a") && "current_a" in section &&
      t("reasons.phase_missing"),
    assumed.includes("history") &&
      t("reasons.no_history"),
    section.sensor_factor < MIN_FULL_COOLING &&
      t("reasons.sensor", { percent: number(100 * section.sensor_factor) }),
  ].filter(Boolean);
}

const fact = (label, value, note) => h("div", h("dt", label), note, h("dd.value", value));

function weather(section) {
  const assumed = section.assumed.split(",");
  const held = "hold_remaining_s" in section;
  const note = (standIn) => held
    ? t("reasons.assumed_or_held", { stand_in: standIn })
    : t("reasons.assumed", { stand_in: standIn });
  // With no wind credited, the model gives only the air.
  const isOfModel = (field) => section.modelled_weather &&
    (field === "air_temperature_c" || (field !== "solar_flux_wm2" && section.wind_speed_ms > 0));
  return WEATHER.map(([field, reading, standIn]) =>
    fact(fieldLabel(field), fieldValue(field, section[field]),
      assumed.includes(reading) &&
        h("dd.tag", isOfModel(field) ? t("reasons.of_model") : note(standIn))));
}

function heat(section) {
  const largest = Math.max(1, ...HEAT_TERMS.map((field) => Math.abs(section[field])));
  const bar = (field) => h("dd.bar", h("svg", { "aria-hidden": "true" },
    h("rect", { height: "100%", width: `${(100 * Math.abs(section[field])) / largest}%` })));
  return HEAT_TERMS.map((field) =>
    fact(fieldLabel(field), fieldValue(field, section[field]), bar(field)));
}

const further = (section) =>
  Object.entries(section)
    .filter(([field]) => !SHOWN_ELSEWHERE.has(field) && !/^(firm_|rating_\d+min_a$)/.test(field))
    .map(([field, value]) => fact(fieldLabel(field), fieldValue(field, value)));
