/** What stands beside a G-code file that is being looked at, in place of the panels and of Download. */

import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { boxOf } from "../state/moves";
import { duration, rounded, sentence } from "./format";
import { icon } from "./icons";
import { button, row, select, type Content } from "./widgets";

export function viewerPanel(app: App): Content {
  const { viewer, view, project, alert } = app;
  const { source, file } = viewer;
  if (!source) return nothing;
  const facts = file && {
    "Made by": file.slicer,
    "For the printer": file.printer,
    "Time, as it says": file.time_s && duration(file.time_s),
    Layers: file.layers.length,
    Height: `${rounded(boxOf(file.layers).max[2])} mm`,
    Plastic: `${rounded(file.volume_mm3 / 1000)} cm³`,
  };
  const plates = Array.from({ length: file?.plates ?? 0 }, (_, i) => ({
    value: String(i),
    label: `${i + 1} of ${file?.plates}`,
  }));
  const choosePlate = (plate: string) => void viewer.open(source, Number(plate));
  const useSettings = () => {
    viewer.close();
    void app.importer.offer([source]);
  };
  const details = html`<div class="sidebar">
    <div class="panel" tabindex="0" role="group" aria-label="About the file">
      <section class="viewed">
        <h2>${source.name}</h2>
        ${plates.length > 1 ? row("Plate", select("Plate", String(viewer.plate), plates, choosePlate)) : nothing}
        <dl>
          ${Object.entries(facts ?? {}).map(([name, value]) =>
            value
              ? html`<dt>${name}</dt>
                  <dd>${value}</dd>`
              : nothing,
          )}
        </dl>
        <p>It is drawn on your own printer's bed, and has not been checked against that printer.</p>
        ${file && app.choices.rules?.lock !== "all" ? button("Use its settings", useSettings, { icon: "upload" }) : nothing}
        ${alert ? html`<p class="mistake" role="alert">${sentence(alert.message)}</p>` : nothing}
      </section>
    </div>
  </div>`;
  const leave = !file ? "Cancel" : project.empty ? "Close" : "Back to my plate";
  return html`${view.compact ? nothing : details}
    <div class="summary viewing">
      ${file ? nothing : html`<progress aria-label="Reading" value=${viewer.progress}></progress>`}
      <p role="status">
        ${icon("info")}${file ? "Only viewing: this file was not sliced here." : "Reading the G-code…"}
      </p>
      ${view.compact ? nothing : button(leave, () => viewer.close(), { kind: "primary" })}
    </div>`;
}
