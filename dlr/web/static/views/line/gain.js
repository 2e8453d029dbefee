// What the firm and the present rating gain, over a table by air temperature and over one number.

import { h, render } from "../../dom.js";
import { rating } from "../../format.js";
import { t, tLabel } from "../../texts.js";
import { fixedRatingA, gain, tableRatingA } from "../../widgets/ratings.js";
import { numeric, panel, table } from "../../widgets/table.js";

export function gainPanel() {
  const body = h("div");
  return {
    element: panel("gain", t("heading.gain"), null, body),
    draw(line) {
      const basis = line.static_basis;
      const rows = [
        { basis: basis === "table" ? basis : "method_table", currentA: tableRatingA(line) },
        { basis, currentA: fixedRatingA(line) },
      ].filter(({ currentA }) => currentA !== undefined);
      const columns = [
        { title: t("gain.over"), kind: "prose", cell: (row) => tLabel("gain_basis", row.basis) },
        numeric(t("gain.its_current"), t("unit.a"), ({ currentA }) => rating(currentA)),
        numeric(t("heading.firm"), null, (row) => gain(line.firm_admissible_current_a, row.currentA)),
        numeric(t("heading.admissible"), null, (row) => gain(line.admissible_current_a, row.currentA)),
      ];
      render(body, table(columns, rows, (row) => ({ "data-key": row.basis }), t("gain.no_air")));
    },
  };
}
