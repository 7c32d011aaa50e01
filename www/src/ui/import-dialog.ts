/** What was found in another slicer's file. */

import type { PresetKind, Profile } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { MAX_NAME, ownId } from "../state/own-printers";
import type { Import } from "../state/importer";
import { isEmpty, needsConsent, only, same, SETTINGS, type Values } from "../state/settings";
import { flatBox, sizeOf } from "../state/space";
import { changeList, close, dialog } from "./dialogs";
import { dimensions, sentence, spelledOut } from "./format";
import { button, inputOf, row, select, typed, type Content } from "./widgets";

const KINDS: [PresetKind, string][] = [
  ["printer", "Printer"],
  ["filament", "Filament"],
  ["print", "Print"],
];

/** The field for the name of a printer of the user's own. */
export function nameField({ choices }: App, name: string, set: (name: string) => void): Content {
  const namesake = choices.ownPrinter(ownId(name));
  return html`<div class="wide">
    ${row(
      "Name",
      html`<input
        aria-label="Name of the printer"
        maxlength=${MAX_NAME}
        .value=${typed(name)}
        @input=${(event: Event) => set(inputOf(event).value)}
      />`,
    )}
    ${namesake ? html`<small>It takes the place of your “${namesake.name}”. To keep both, change the name.</small>` : nothing}
  </div>`;
}

export function importDialog(app: App): Content {
  const { importer } = app;
  const { current } = importer;
  if (!current) return nothing;
  const { name, profile, refusal, file } = current;
  const accept = (event: Event) => {
    importer.accept();
    close(event);
  };
  const disabled = !profile || importer.busy || name?.trim() === "";
  return dialog(
    "Import another slicer's settings",
    () => importer.close(),
    html`
      ${profile || refusal ? nothing : html`<p>${file.name} holds several presets. Choose yours.</p>`}
      ${KINDS.map(([kind, label]) => presetField(app, current, kind, label))}
      ${name === null ? nothing : nameField(app, name, (name) => importer.rename(name))}
      ${refusal ? html`<p class="caution failed" role="alert">${sentence(spelledOut(refusal))}</p>` : nothing}
      ${profile ? account(file, profile) : nothing}
      <div class="actions">${button("Cancel", close)} ${button("Accept", accept, { kind: "primary", disabled })}</div>
    `,
  );
}

function presetField({ importer }: App, { presets, chosen, profile }: Import, kind: PresetKind, label: string) {
  if (presets[kind].length < 2) return nothing;
  const value = chosen[kind] ?? profile?.names[kind] ?? "Choose one";
  const names = presets[kind].map((name) => ({ value: name, label: name }));
  const choose = (name: string) => presets[kind].includes(name) && importer.choose(kind, name);
  return html`<div class="wide">${row(label, select(`${label} preset`, value, names, choose))}</div>`;
}

function account(file: File, { settings, taken, unused, lacking }: Profile) {
  const values = settings as Values;
  const changes = only(values, (key) => needsConsent(key) && !same(values[key], SETTINGS.get(key)?.default));
  const { printable_area, printable_height = 0, nozzle_diameter, filament_type, nozzle_temperature } = settings;
  const facts = [
    printable_area && dimensions(sizeOf(flatBox(printable_area)).with(2, printable_height)),
    nozzle_diameter && `${nozzle_diameter} mm nozzle`,
    nozzle_temperature && `${filament_type} at ${nozzle_temperature} °C`,
  ].filter(Boolean);
  return html`
    ${facts.length ? html`<p class="caution"><b>${facts.join(" · ")}</b></p>` : nothing}
    <p>
      From ${file.name}, this takes ${taken.join(", ") || "its settings"}.
      ${lacking.length ? `The file lacks ${lacking.join("; ")}.` : nothing}
    </p>
    ${
      unused.length
        ? html`<details class="group">
            <summary>Settings that have no equal here<small class="badge">${unused.length}</small></summary>
            <p class="offered" tabindex="0">${spelledOut(unused.join(", "))}</p>
          </details>`
        : nothing
    }
    ${
      isEmpty(changes)
        ? nothing
        : html`<p>
              It sets the following. Wrong values can damage a printer, so accept them only if you trust the file.
            </p>
            ${changeList("The file's changes", changes)}`
    }
  `;
}
