// "If this line took 1,100 A now, how long would I have?" The answer follows every tick.

import { get, Refusal } from "../../api.js";
import { h, render } from "../../dom.js";
import { duration, number } from "../../format.js";
import { Chart } from "../../widgets/chart.js";
import { badge, condition } from "../../widgets/severity.js";
import { panel } from "../../widgets/table.js";
import { isRunningOut } from "../../widgets/time-left.js";

const HIGHEST_A = 100000;
const SUGGESTION_STEP_A = 50;

export function whatIfPanel(id, refresh) {
  const input = h("input", { type: "number", min: 0, max: HIGHEST_A, step: "any", required: "" });
  const verdict = h("div.verdict");
  const chart = new Chart({
    title: "Conductor temperature at that current",
    unit: "°C",
    x: { label: (minutes) => duration(60 * minutes), tick: (minutes) => `${minutes} min` },
    series: [{ label: "Conductor", pen: "actual" }, { label: "Limit", pen: "emergency" }],
  });
  let suggested = false;
  input.addEventListener("input", refresh);
  return {
    element: panel("what-if", "What if", null,
      h("div.body", h("label", "If this line took ", input, " A now"), verdict), chart.element),

    /** The answer, or a sentence that says why there is none. */
    async load(line) {
      if (!suggested) {
        const steps = Math.ceil((1.1 * line.emergency_current_a) / SUGGESTION_STEP_A);
        [input.value, suggested] = [steps * SUGGESTION_STEP_A, true];
      }
      if (!input.validity.valid) return `Enter a current from 0 to ${number(HIGHEST_A)} A.`;
      if (!line.regime) return "No answer while the current is lost: the temperature is unknown.";
      return get(["lines", id, "what-if"], { current_a: input.value }).catch((error) => {
        if (error instanceof Refusal) return error.message;
        throw error;
      });
    },

    draw(answer) {
      chart.element.hidden = typeof answer === "string";
      render(verdict, chart.element.hidden ? h("p", answer) : sentence(answer));
      if (chart.element.hidden) return;
      chart.draw([
        answer.curve.map(({ after_s: afterS }) => afterS / 60),
        answer.curve.map((point) => point.conductor_temperature_c),
        answer.curve.map(() => answer.limit_c),
      ]);
    },
  };
}

function sentence(answer) {
  const at = `At ${number(answer.current_a)} A`;
  // No colour: this trouble is only imagined.
  const regime = badge({ severity: "none", label: `${condition(answer).label} regime` });
  if (!isRunningOut(answer)) {
    return [h("p.headline", h("b.value", "No limit"), regime), h("p", `${at} it stays within its rating.`)];
  }
  return [
    h("p.headline", h("b.value", duration(answer.overload_time_s)), regime),
    h("p", `${at}, in this weather, limited by `, h("b", answer.limiting_element), "."),
  ];
}
