// "If this line took 1,100 A now, how long would I have?" The answer follows every tick.

import { get, Refusal } from "../../api.js";
import { h, render } from "../../dom.js";
import { duration, number, plain, rating } from "../../format.js";
import { t, tLabel, tNodes } from "../../texts.js";
import { Chart } from "../../widgets/chart.js";
import { badge } from "../../widgets/severity.js";
import { panel } from "../../widgets/table.js";
import { isRunningOut } from "../../widgets/time-left.js";

const HIGHEST_A = 100000;
const SUGGESTION_STEP_A = 50;

export function whatIfPanel(id, refresh) {
  const input = h("input", { type: "number", min: 0, max: HIGHEST_A, step: "any", required: "" });
  const verdict = h("div.verdict");
  const chart = new Chart({
    title: t("what_if.chart"),
    unit: t("unit.c"),
    x: {
      label: (minutes) => duration(60 * minutes),
      tick: (minutes) => t("time.minutes", { minutes: plain(minutes) }),
    },
    series: [
      { label: t("heading.conductor"), pen: "actual" },
      { label: t("heading.limit"), pen: "emergency" },
    ],
  });
  let suggested = false;
  input.addEventListener("input", refresh);
  return {
    element: panel("what-if", t("what_if.title"), null,
      h("div.body", h("label", tNodes("what_if.question", { input })), verdict), chart.element),

    /** The answer, or a sentence that says why there is none. */
    async load(line) {
      if (!suggested) {
        const steps = Math.ceil((1.1 * line.emergency_current_a) / SUGGESTION_STEP_A);
        [input.value, suggested] = [steps * SUGGESTION_STEP_A, true];
      }
      if (!input.validity.valid) return t("what_if.out_of_range", { highest: number(HIGHEST_A) });
      if (!line.regime) return t("what_if.current_lost");
      return get(["lines", id, "what-if"], { current_a: input.value }).catch((error) => {
        if (error instanceof Refusal) return error.message;
        throw error;
      });
    },

    draw(line, answer) {
      chart.element.hidden = typeof answer === "string";
      render(verdict, chart.element.hidden ? h("p", answer) : sentence(line, answer));
      if (chart.element.hidden) return;
      chart.draw([
        answer.curve.map(({ after_s: afterS }) => afterS / 60),
        answer.curve.map((point) => point.conductor_temperature_c),
        answer.curve.map(() => answer.limit_c),
      ]);
    },
  };
}

function sentence(line, answer) {
  const current = number(answer.current_a);
  // No colour: this trouble is only imagined.
  const regime = badge({ severity: "none", label: tLabel("what_if_regime", answer.regime) });
  if (!isRunningOut(answer)) {
    const firmA = line.firm_admissible_current_a;
    const caution = h("b", t("what_if.above_firm", { firm: rating(firmA) }));
    return [
      h("p.headline", h("b.value", t("what_if.no_limit")), regime),
      h("p", t("what_if.within_rating", { current })),
      ...(answer.current_a > firmA ? [h("p", caution)] : []),
    ];
  }
  return [
    h("p.headline", h("b.value", duration(answer.overload_time_s)), regime),
    h("p", tNodes("what_if.limited", { current, element: h("b", answer.limiting_element) })),
  ];
}
