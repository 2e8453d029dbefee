// Tables, and the controls that page through long ones.

import { h, onClick, render } from "../dom.js";
import { number } from "../format.js";
import { t } from "../texts.js";

/** Columns are `{title, unit, hint, cell(row), kind}`; `kind` is the class of their cells. */
export function table(columns, rows, attributesOf, whenEmpty) {
  if (!rows.length) return h("p.empty", whenEmpty);
  const heading = ({ title, unit, hint, kind }) =>
    h("th", { class: kind, scope: "col", title: hint }, title, unit && h("small", ` ${unit}`));
  // A narrow screen has no headings, and shows each cell's label beside its value.
  const label = ({ title, unit }) => [title, unit].filter(Boolean).join(", ");
  const cells = (row) => columns.map((column) =>
    h("td", { class: column.kind, "data-label": label(column) }, column.cell(row)));
  return h("table",
    h("thead", h("tr", columns.map(heading))),
    h("tbody", rows.map((row) => h("tr", attributesOf(row), cells(row)))));
}

export const numeric = (title, unit, cell, kind = "") =>
  ({ title, unit, cell, kind: `value ${kind}`.trim() });

export const panel = (kind, title, controls, ...body) =>
  h(`section.panel.${kind}`, h("header", h("h2", title), controls), body);

export class Pager {
  element = h("span.pager");
  offset = 0;

  constructor(limit, refresh) {
    this.limit = limit;
    this.refresh = refresh;
    onClick(this.element, "button", (button) => this.turnTo(Number(button.value)));
  }

  get query() {
    return { offset: this.offset, limit: this.limit };
  }

  /** This page of a list that the browser holds whole. */
  pageOf(rows) {
    this.draw(rows.length);
    return rows.slice(this.offset, this.offset + this.limit);
  }

  turnTo(offset) {
    this.offset = offset;
    this.refresh();
  }

  draw(total) {
    if (this.offset && this.offset >= total) this.turnTo(0);
    const { offset, limit } = this;
    const end = Math.min(offset + limit, total);
    render(this.element, total > limit && [
      h("span", t("pager.range", {
        first: number(offset + 1), last: number(end), total: number(total),
      })),
      h("button", { value: offset - limit, disabled: offset === 0 }, t("pager.previous")),
      h("button", { value: end, disabled: end === total }, t("pager.next")),
    ]);
  }
}

export function searchBox(label, pager) {
  const box = h("input", { type: "search", placeholder: label, "aria-label": label, maxlength: 200 });
  box.addEventListener("input", () => pager.turnTo(0));
  return box;
}

/** A drop-down list of `[value, label]`, whose first entry, `any`, has the value "". */
export function choiceBox(any, choices, changed) {
  const box = h("select", { "aria-label": any },
    [["", any], ...choices].map(([value, label]) => h("option", { value }, label)));
  box.addEventListener("change", changed);
  return box;
}
