/** The gallery of equations and fractals, and the controls of the one on the plate. */

import { catalog, type GalleryEntry, type SolidDescription } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { formulaPaths, NOTATION_KEYS, valueAt, type Design, type Path } from "../state/designer";
import { saveJson, stem } from "../state/files";
import { surfaceOf } from "../state/opening";
import { Refusal } from "../state/problem";
import { pause } from "../waiting";
import { figureEditor, formulaField, sliderRow } from "./figure-editor";
import { sentence } from "./format";
import { icon } from "./icons";
import { picture } from "./pictures";
import { button, inputOf, typed, type Content } from "./widgets";

const OWN_FORMULA: Design = { description: { solid: "equation", equation: "x² + y² = z² + 1" } };

export function createPanel(app: App): Content {
  const { designer, view } = app;
  const { design } = designer;
  const surface = async ({ description }: GalleryEntry) => {
    // Pictures can wait for the user's own job.
    while (app.job.busy) await pause(200);
    return surfaceOf(await app.pool(), description);
  };
  const open = (design: Design) => (event: Event) => {
    inputOf(event).closest(".panel")!.scrollTop = 0;
    void designer.open(design);
  };
  const tile = (entry: GalleryEntry) =>
    html`<button
      class="tile"
      title=${entry.about}
      aria-pressed=${entry === design?.entry}
      @click=${open({ description: entry.description, entry })}
    >
      ${view.has3d ? picture(entry, () => surface(entry)) : icon("fractal")}<span>${entry.name}</span>
    </button>`;
  return html`
    ${design ? editor(app, design) : nothing}
    <section>
      <h2>Equations and fractals</h2>
      <p>Type an equation of your own, or start from one of these.</p>
      <div class="tiles gallery">
        ${button("Your formula", open(OWN_FORMULA), { icon: "formula", kind: "tile" })} ${catalog.gallery.map(tile)}
      </div>
    </section>
  `;
}

function editor(app: App, { description, entry }: Design) {
  const { designer, plate, tools } = app;
  const item = plate.selected!;
  const parameter = ({ path, label, min, max, step }: GalleryEntry["parameters"][number]) => {
    const value = valueAt(description, path);
    if (typeof value !== "number") return nothing;
    return sliderRow(label, value, (to = value) => designer.vary(path, to), { min, max, step });
  };
  const rewrite = (event: Event) => {
    try {
      const parsed = JSON.parse(inputOf(event).value) as SolidDescription | null;
      if (typeof parsed?.solid !== "string") throw new Error('it needs the key "solid"');
      designer.rewrite(parsed);
    } catch (error) {
      app.fail(new Refusal("import", `That is not a description: ${(error as Error).message}`));
    }
  };
  const formulas = formulaPaths(description);
  const pointedAt =
    designer.check.mistake ?? formulas.some((path) => designer.mistakeIn(String(valueAt(description, path))));
  const { refusal } = designer;
  const problem =
    refusal && !pointedAt ? html`<p class="mistake" role="alert">${sentence(refusal.message)}</p>` : nothing;
  const isFigure = NOTATION_KEYS.has(description.solid);
  const cure = designer.cure();
  // Arrays of numbers read best on one line.
  const json = JSON.stringify(description, null, 2).replace(/\[[^[\]{}"]*\]/g, (list) => list.replace(/\s+/g, ""));
  return html`<section>
    <h2>${entry?.name ?? "Your solid"}</h2>
    ${entry ? html`<p>${entry.about}</p>` : nothing} ${formulas.map((path) => formulaBox(app, description, path))}
    ${isFigure ? figureEditor(app, description, problem) : [entry?.parameters.map(parameter), problem]}
    ${cure ? button(cure.label, cure.apply) : nothing}
    <details class="group">
      <summary>Description</summary>
      <textarea
        class="code"
        rows="9"
        spellcheck="false"
        aria-label="Description"
        .value=${typed(json)}
        @change=${rewrite}
      ></textarea>
    </details>
    <div class="buttons">
      ${button("Save description", () => saveJson(description, `${stem(item.model.name)}.json`), { disabled: !!refusal })}
      ${button("Save as STL", () => tools.exportModel(item, "stl"), { disabled: !!refusal || tools.work.busy })}
    </div>
  </section>`;
}

function formulaBox({ designer }: App, description: SolidDescription, path: Path) {
  const formula = String(valueAt(description, path));
  const mistake = designer.mistakeIn(formula);
  const help = html`<small>The solid is where this is negative. x, y and z are in millimetres.</small>`;
  return html`${formulaField("Formula", formula, mistake, (text) => designer.vary(path, text))}${mistake ? nothing : help}`;
}
