/** Choosing, saving and deleting named presets. */

import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import type { Preset } from "../state/presets";
import { materialName } from "../state/settings";
import { close, dialog } from "./dialogs";
import { button, inputOf, row, select, toggle, typed, type Content } from "./widgets";

const labelOf = ({ name, settings }: Preset) =>
  "material" in settings ? `${name} · ${materialName(String(settings.material))}` : name;

/** An element keeps nothing of its reader's, and so has none. */
export function presetRow(app: App): Content {
  const { presets, choices } = app;
  if (app.host !== "page" || choices.rules?.lock === "all") return nothing;
  const { list } = presets;
  const current = presets.current(list);
  // Values are marked, so that no name can be taken for one of the other entries.
  const entries = list.map((preset) => ({ value: `=${preset.name}`, label: labelOf(preset) }));
  const shown = !current ? "none" : current.changed ? "changed" : `=${current.name}`;
  const first = {
    value: shown,
    label: current ? `${current.name} (changed)` : list.length ? "None" : "None saved yet",
  };
  const choose = (value: string) => value.startsWith("=") && presets.apply(value.slice(1));
  const name = () => {
    presets.naming = { name: current?.name ?? "", withMaterial: "material" in (current?.settings ?? {}) };
    app.changed();
  };
  return html`<div class="row preset">
      <span>Preset</span>
      ${select("Preset", shown, shown.startsWith("=") ? entries : [first, ...entries], choose, { disabled: !list.length })}
      ${button("Save or delete a preset", name, { icon: "save", kind: "bare" })}
    </div>
    ${namingDialog(app, list)}`;
}

function namingDialog(app: App, list: Preset[]) {
  const { presets, choices } = app;
  const { naming } = presets;
  if (!naming) return nothing;
  const set = (to: typeof presets.naming) => {
    presets.naming = to;
    app.changed();
  };
  const name = naming.name.trim();
  const exists = list.some((preset) => preset.name === name);
  const finish = (act: () => void) => (event: Event) => {
    event.preventDefault();
    close(event);
    act();
  };
  const material = `With ${materialName(choices.edits.material)} and your changes to it`;
  return dialog(
    "Save a preset",
    () => set(null),
    html`<p>A preset holds your print settings, and stays in this browser. It works with any printer.</p>
      <form class="folded naming" @submit=${finish(() => presets.save(name, naming.withMaterial))}>
        <div class="wide">
          ${row("Name", html`<input maxlength="40" .value=${typed(naming.name)} @input=${(event: Event) => set({ ...naming, name: inputOf(event).value })} />`)}
        </div>
        ${row(
          material,
          toggle(material, naming.withMaterial, (withMaterial) => set({ ...naming, withMaterial })),
        )}
        <div class="actions">
          ${
            exists
              ? button(
                  "Delete it",
                  finish(() => presets.remove(name)),
                  { icon: "remove" },
                )
              : nothing
          }
          ${button("Cancel", close)}
          <button class="primary" ?disabled=${!name}>${exists ? "Replace" : "Save"}</button>
        </div>
      </form>`,
  );
}
