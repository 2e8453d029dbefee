// A line chart on uPlot, in the page's own colours and sizes. Series differ by their dashes.

import { h, render } from "../dom.js";
import { number, plain } from "../format.js";
import { ZONE } from "../times.js";

const PENS = {
  actual: { colour: "--trend", width: 2.5 },
  firm: { colour: "--faint", width: 4 },
  admissible: { colour: "--ink", width: 1.5, dash: [7, 4] },
  emergency: { colour: "--ink", width: 1.5, dash: [2, 3] },
  reference: { colour: "--faint", width: 1 },
  shade: { colour: "--shade", width: 0 },
};
const SHORTEST_SPAN_S = 10;
/** At the right, with or without an axis there, so that charts one above another line up. */
const MARGIN_EM = 2.8;
const DARK = matchMedia("(prefers-color-scheme: dark)");

export class Chart {
  #area = h("div.plot");
  #legend = h("div.legend");
  #plot;
  #data;
  element = h("figure.chart", this.#legend, this.#area);

  /**
   * `series` are `{label, pen}`, and may have a `format(value)` and be on the `right` axis. `x` has
   * `label(value)` for the legend, `tick(value, step)` for the axis, and `time` if its values are
   * epoch seconds.
   */
  constructor({ title, unit, series, x, stepped = false, fromZero = false }) {
    Object.assign(this, { unit, series, x, stepped, fromZero });
    this.#area.role = "img";
    this.#area.ariaLabel = title;
    // Fonts and pens scale with the window, so a new size needs a new plot.
    new ResizeObserver(() => this.#rebuild()).observe(this.#area);
  }

  /** The x values, then a column for each series, with null for a gap. */
  draw(data) {
    this.#data = data;
    if (this.#plot && this.dark === DARK.matches) this.#plot.setData(data);
    else this.#rebuild();
    this.#drawLegend();
  }

  #rebuild() {
    this.#plot?.destroy();
    this.#plot = null;
    // An incomplete install lacks uPlot; the figures around the chart must still be drawn.
    if (!this.#data || !this.#area.clientWidth || !window.uPlot) return;
    this.dark = DARK.matches;
    this.#plot = new uPlot(this.#options(), this.#data, this.#area);
  }

  #options() {
    const style = getComputedStyle(this.#area);
    const em = parseFloat(style.fontSize);
    const axis = {
      stroke: style.getPropertyValue("--quiet"),
      font: `${Math.round(0.82 * em)}px ${style.fontFamily}`,
      grid: { stroke: style.getPropertyValue("--grid"), width: 1 },
      ticks: { show: false },
    };
    const xTicks = (_plot, ticks) => ticks.map((each) => this.x.tick(each, ticks[1] - ticks[0]));
    const yTicks = (_plot, ticks) => ticks.map(plain);
    const yAxis = { ...axis, size: 3.4 * em, space: 1.6 * em, values: yTicks };
    const rightAxis = { ...yAxis, scale: "right", side: 1, size: MARGIN_EM * em, grid: { show: false } };
    const hasRight = this.series.some(({ right }) => right);
    return {
      width: this.#area.clientWidth,
      height: this.#area.clientHeight,
      padding: [em / 2, hasRight ? 0 : MARGIN_EM * em, 0, 0],
      legend: { show: false },
      cursor: {
        y: false,
        drag: { x: false, y: false },
        points: { show: false },
        sync: { key: this.x.sync },
      },
      tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), ZONE),
      scales: {
        x: { time: Boolean(this.x.time), range: (_plot, low, high) => this.#span(low, high) },
        y: { range: (_plot, low, high) => padded(low, high, this.fromZero) },
        right: { range: (_plot, low, high) => padded(low, high) },
        shade: { range: [0, 1] },
      },
      axes: [
        { ...axis, size: 1.7 * em, space: 5.5 * em, values: xTicks },
        yAxis,
        ...(hasRight ? [rightAxis] : []),
      ],
      series: [{}, ...this.series.map((each) => this.#pen(each, style, em / 15))],
      hooks: { setCursor: [() => this.#drawLegend()] },
    };
  }

  #pen({ pen, right }, style, scale) {
    const { colour, width, dash } = PENS[pen];
    const paint = style.getPropertyValue(colour);
    return {
      ...(pen === "shade" ? { fill: paint, scale: "shade" } : { stroke: paint }),
      ...(this.stepped && { paths: uPlot.paths.stepped({ align: 1 }) }),
      ...(right && { scale: "right" }),
      width: width * scale,
      pxAlign: pen !== "actual",
      dash: dash?.map((length) => length * scale * devicePixelRatio),
      points: { show: false },
    };
  }

  #span(low, high) {
    return [this.x.time ? Math.min(low, high - SHORTEST_SPAN_S) : low, high];
  }

  /** The legend gives the values under the pointer, in room that is kept free for them. */
  #drawLegend() {
    const index = this.#plot?.cursor.idx ?? -1;
    const [xs, ...columns] = this.#data;
    const pointed = xs[index] !== undefined;
    const entry = ({ label, pen, format = number }, column) =>
      h("span", h(`i.pen.${pen}`), label,
        pen !== "shade" && h("b", pointed && format(columns[column][index])));
    render(this.#legend,
      h("b", this.unit), this.series.map(entry), h("time", pointed && this.x.label(xs[index])));
  }
}

function padded(low, high, fromZero = false) {
  const margin = Math.max((high - low) / 10, fromZero ? 0.5 : 2);
  return [fromZero ? 0 : low - margin, high + margin];
}
