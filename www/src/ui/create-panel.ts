/** The gallery of fractals and formulas, and the controls of the one on the plate. */

import { catalog, type GalleryEntry, type SolidDescription } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { formulaPaths, valueAt, type Design, type Path } from "../state/designer";
import { saveJson, stem } from "../state/files";
import { surfaceOf } from "../state/opening";
import { Refusal } from "../state/problem";
import { pause } from "../waiting";
import { sentence } from "./format";
import { icon } from "./icons";
import { picture } from "./pictures";
import { button, inputOf, numberField, slider, typed, type Content } from "./widgets";

const OWN_FORMULA: Design = {
  description: {
    solid: "formula",
    expression: "sqrt(x^2 + y^2) - 14 - 3 * sin(z / 4)",
    bounds: [
      [-20, -20, 0],
      [20, 20, 40],
    ],
  },
};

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
      <h2>Fractals and formulas</h2>
      <p>These are sliced straight from their rules, with no mesh.</p>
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
    const set = (to = value) => designer.vary(path, to);
    return html`<div class="parameter">
      <span>${label}</span
      >${slider(label, value, set, { min, max, step })}${numberField(`${label}, exactly`, value, set)}
    </div>`;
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
  const pointedAt = formulas.some((path) => designer.mistakeIn(String(valueAt(description, path))));
  const { refusal } = designer;
  // Arrays of numbers read best on one line.
  const json = JSON.stringify(description, null, 2).replace(/\[[^[\]{}"]*\]/g, (list) => list.replace(/\s+/g, ""));
  return html`<section>
    <h2>${entry?.name ?? "Your solid"}</h2>
    ${entry ? html`<p>${entry.about}</p>` : nothing} ${formulas.map((path) => formulaBox(app, description, path))}
    ${entry?.parameters.map(parameter)}
    ${refusal && !pointedAt ? html`<p class="mistake" role="alert">${sentence(refusal.message)}</p>` : nothing}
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
  const piece = (from: number, to?: number) => [...formula].slice(from, to).join("");
  return html`
    <textarea
      class="code"
      rows="3"
      spellcheck="false"
      autocapitalize="off"
      aria-label="Formula"
      aria-invalid=${mistake !== null}
      .value=${typed(formula)}
      @input=${(event: Event) => designer.vary(path, inputOf(event).value)}
    ></textarea>
    ${
      mistake
        ? html`<div class="mistake" role="alert">
            <code
              >${piece(0, mistake.start)}<mark>${piece(mistake.start, mistake.end) || " "}</mark>${piece(mistake.end)}</code
            >
            ${sentence(mistake.message)}
          </div>`
        : html`<small>The solid is where this is negative. x, y and z are in millimetres.</small>`
    }
  `;
}
