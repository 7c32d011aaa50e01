/** Contours, moulds and exports, for the selected model. */

import type { ExportFormat, MouldOptions } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { saveFile } from "../state/files";
import type { Item } from "../state/layout";
import { FIELDS, type FieldName } from "../state/tools";
import { rounded, sentence } from "./format";
import { button, inputOf, numberField, row, select, toggle, typed, type Content } from "./widgets";

const EXPORTS: [ExportFormat, string][] = [
  ["stl", "STL"],
  ["svg", "SVG layers"],
  ["ssl", "Stratasys SSL"],
];

const SECTIONS = [
  { value: "teardrop", label: "Teardrop" },
  { value: "round", label: "Round" },
] as const;

export function toolsPanel(app: App): Content {
  const { plate, tools } = app;
  const item = plate.selected;
  if (!item)
    return html`<section><p>Open a model to draw contours on it, make a mould of it, or export it.</p></section>`;
  const disabled = tools.work.busy;
  const setThickness = (value?: number) => (tools.thickness = value);
  const thicknessOptions = { unit: "mm", placeholder: String(app.choices.sound("layer_height")) };
  return html`
    ${contours(app, item)} ${mould(app, item)}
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

function mould(app: App, item: Item) {
  const { tools, plate } = app;
  const options = tools.mouldOptions;
  const set = (change: Partial<MouldOptions>) => {
    Object.assign(options, change);
    // A mould that no longer matches the numbers beside it must not be saved.
    if (tools.mould || tools.work.busy) tools.clear();
    app.changed();
  };
  const length = (label: string, key: "pitch" | "diameter" | "depth") =>
    row(
      label,
      numberField(label, options[key], (value = options[key]) => set({ [key]: value }), { unit: "mm" }),
    );
  const { min, max } = plate.box(item);
  const split = (on: boolean) => set({ parting: on ? rounded((min[2] + max[2]) / 2) : undefined });
  return html`<section>
    <h2>Mould with cooling channels</h2>
    ${length("Channel pitch", "pitch")} ${length("Channel diameter", "diameter")}
    ${length("Depth behind the wall", "depth")}
    ${row(
      "Section",
      select("Section", options.section, SECTIONS, (section) => set({ section })),
    )}
    ${row("Split in two", toggle("Split in two", options.parting !== undefined, split))}
    ${
      options.parting === undefined
        ? nothing
        : row(
            "Parting height",
            numberField(
              "Parting height",
              rounded(options.parting - min[2]),
              (height = 0) => set({ parting: min[2] + height }),
              { unit: "mm" },
            ),
          )
    }
    <div class="buttons">
      ${button("Build", () => tools.buildMould(item), { name: "Build the mould" })}
      ${button("Save STL", () => tools.mouldFiles.forEach((file) => saveFile(file, file.name)), { disabled: !tools.mould })}
      ${button("Slice it", () => tools.sliceMould(), { disabled: !tools.mould })}
    </div>
    ${tools.mould ? html`<p>${tools.mould.notices.map(({ message }) => `${sentence(message)} `)}${clear(app)}</p>` : nothing}
  </section>`;
}
