/** Contours, moulds and exports, for the selected model. */

import type { ExportFormat } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import type { Item } from "../state/layout";
import { FIELDS, type FieldName } from "../state/tools";
import { mouldPanel } from "./mould-panel";
import { button, inputOf, numberField, row, select, typed, type Content } from "./widgets";

const EXPORTS: [ExportFormat, string][] = [
  ["stl", "STL"],
  ["svg", "SVG layers"],
  ["ssl", "Stratasys SSL"],
];

export function toolsPanel(app: App): Content {
  const { plate, tools } = app;
  const item = plate.selected;
  if (!item)
    return html`<section><p>Open a model to draw contours on it, make a mould of it, or export it.</p></section>`;
  const disabled = tools.work.busy;
  const setThickness = (value?: number) => (tools.thickness = value);
  const thicknessOptions = { unit: "mm", placeholder: String(app.choices.sound("layer_height")) };
  return html`
    ${mouldPanel(app, item)} ${contours(app, item)}
    <section>
      <h2>Export the model</h2>
      ${row("Sheet thickness", numberField("Sheet thickness", tools.thickness, setThickness, thicknessOptions))}
      <div class="buttons">
        ${EXPORTS.map(([format, label]) => button(label, () => tools.exportModel(item, format), { disabled }))}
      </div>
    </section>
    <div class="working" role="status">
      ${disabled ? html`Working… ${button("Stop", () => tools.clear(), { kind: "quiet" })}` : nothing}
    </div>
  `;
}

function contours(app: App, item: Item) {
  const { tools } = app;
  const set = (change: Partial<Pick<typeof tools, "field" | "step" | "typedFormula">>) => {
    Object.assign(tools, change);
    if (tools.contours) tools.drawContours(item);
    app.changed();
  };
  const fields = Object.entries(FIELDS).map(([value, { label }]) => ({ value: value as FieldName, label }));
  const disabled = !tools.contours || tools.work.busy;
  return html`<section class="wide">
    <h2>Contours</h2>
    ${row(
      "Cut by",
      select("Cut by", tools.field, fields, (field) => set({ field })),
    )}
    ${
      tools.field === "formula"
        ? html`<input
            class="code"
            spellcheck="false"
            aria-label="Field"
            .value=${typed(tools.typedFormula)}
            @change=${(event: Event) => set({ typedFormula: inputOf(event).value })}
          />`
        : nothing
    }
    ${row(
      "Step",
      numberField("Step", tools.step, (step = tools.step) => set({ step }), { unit: "mm" }),
    )}
    <div class="buttons">
      ${button("Draw", () => tools.drawContours(item), { name: "Draw contours" })}
      ${button("Save JSON", () => tools.saveContours("json"), { disabled })}
      ${button("Save OBJ", () => tools.saveContours("obj"), { disabled })}
    </div>
    ${tools.contours ? html`<p>${tools.contours.curves.length} contours. ${clear(app)}</p>` : nothing}
  </section>`;
}

const clear = ({ tools }: App) => button("Clear", () => tools.clear(), { kind: "quiet" });
