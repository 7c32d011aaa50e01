/** The form for every setting, built from the catalogue. Values go to the slicer as typed, and it judges them. */

import { catalog, type SettingInfo, type SettingValue } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { pickFiles, saveJson, stem } from "../state/files";
import { findSettings } from "../state/search";
import { isGcode, type Owner } from "../state/settings";
import { helpLink } from "./help";
import { icon } from "./icons";
import { button, inputOf, numberField, select, toggle, typed, whenShown, type Content } from "./widgets";

const GROUPS = [...new Set(catalog.settings.map((info) => info.group))];

/** The manual's page for each group of settings. */
const TOPICS: Record<string, string> = {
  Quality: "settings--how-a-layer-is-made",
  Walls: "walls",
  "Top and bottom": "infill--solid-areas",
  Infill: "infill",
  Supports: "supports",
  Adhesion: "adhesion",
  Travel: "infill--travel",
  "Fractals and formulas": "solids",
  Printer: "printers",
  Material: "printers--materials",
  Speed: "gcode--speed",
  Finish: "gcode--finish-and-size",
  Shrinkage: "gcode--finish-and-size",
  "Curved layers (experimental)": "curved",
  Calibration: "calibration--how-a-tower-works",
  Firmware: "gcode--dialects",
  "G-code": "templates",
};

/** A list as "1, 2" or as "0x0, 220x0". */
const listText = (value: unknown) =>
  Array.isArray(value) ? value.map((item) => [item].flat().join("x")).join(", ") : String(value);

function parseList(text: string, type: "integers" | "points"): SettingValue {
  const items = text.replace(/\s*x\s*/gi, "x").split(/[\s,;]+/).filter(Boolean); // prettier-ignore
  const numbers = items.map((item) => item.split("x").map((part) => (part ? Number(part) : NaN)));
  const sound = numbers.every((item) => item.length === (type === "points" ? 2 : 1) && item.every(Number.isFinite));
  return sound ? ((type === "points" ? numbers : numbers.flat()) as SettingValue) : text;
}

/** What a control shows and changes. */
interface Binding {
  name: string;
  value: SettingValue | undefined;
  /** The value of a switch. */
  on: boolean;
  disabled: boolean;
  /** The id of a line of help. */
  help?: string;
  set: (value?: SettingValue) => void;
}

/** The control for one of the user's settings. `help` is the id of its line of help. */
export function control({ choices }: App, info: SettingInfo, help?: string): Content {
  const { key, label: name } = info;
  const set = (value?: SettingValue) => choices.set(key, value);
  return controlFor(info, {
    name,
    value: choices.value(key),
    on: choices.isOn(key),
    disabled: choices.locked(key),
    help,
    set,
  });
}

export function controlFor(info: SettingInfo, { name: label, value, on, disabled, help, set }: Binding): Content {
  const { key, type, unit, min, max } = info;
  const options = { disabled, help };
  if (type === "boolean") return toggle(label, on, set, options);
  if (type === "choice") return select(label, value, info.choices ?? [], set, options);
  if (type === "number" || type === "integer") {
    return numberField(label, value, set, { ...options, unit, min, max, eager: true });
  }
  const read = (event: Event) => set(type === "text" ? inputOf(event).value : parseList(inputOf(event).value, type));
  return html`<textarea
    class=${isGcode(key) ? "code" : "line"}
    rows=${isGcode(key) ? 7 : type === "points" ? 2 : 1}
    spellcheck="false"
    aria-label=${label}
    aria-describedby=${help ?? nothing}
    ?disabled=${options.disabled}
    .value=${typed(listText(value))}
    @input=${read}
  ></textarea>`;
}

function field(app: App, info: SettingInfo) {
  const { choices } = app;
  const { key, label, type, unit } = info;
  const changed = key in choices.changes && !choices.locked(key);
  const stacked = type === "text" || type === "points" || type === "integers";
  return html`<div class="setting ${changed ? "changed" : ""} ${stacked ? "stacked" : ""}">
    <span title=${key}>
      ${label}${stacked && unit ? ` (${unit})` : ""}
      ${changed ? button(`Reset ${label}`, () => choices.set(key, undefined), { icon: "reset", kind: "bare" }) : nothing}
    </span>
    ${control(app, info, `help-${key}`)}
    <small id="help-${key}">${info.help}</small>
  </div>`;
}

export function allSettings(app: App): Content {
  const { view, choices } = app;
  const fields = (list: SettingInfo[]) => list.map((info) => field(app, info));
  const { changes } = choices;
  const group = (title: string) => {
    const list = catalog.settings.filter((info) => info.group === title);
    const changed = list.filter((info) => info.key in changes).length;
    const open = view.openGroups.has(title);
    return html`<details class="group" .open=${open} @toggle=${(event: Event) => view.unfold(title, event)}>
      <summary>${title}${changed ? html`<small class="badge">${changed} changed</small>` : nothing}</summary>
      ${open ? [fields(list), helpLink(app, TOPICS[title] ?? "settings-reference", `${title} in the manual`)] : nothing}
    </details>`;
  };
  const found = view.search.trim() ? findSettings(view.search) : null;
  // The box is low in the panel, and its results would be out of sight.
  const raise = (section: HTMLElement) =>
    section.matches(":focus-within") && found && (section.parentElement!.scrollTop = section.offsetTop);
  return html`
    <section class="all" ${whenShown(view.search, raise)}>
      <label class="search">
        ${icon("search")}
        <input
          type="search"
          aria-label="Search all settings"
          placeholder="Search all settings"
          .value=${typed(view.search)}
          @input=${(event: Event) => view.set({ search: inputOf(event).value })}
        />
      </label>
      ${!found ? GROUPS.map(group) : found.length ? fields(found) : html`<p>No setting matches.</p>`}
    </section>
    ${files(app)}
  `;
}

function files(app: App) {
  const { choices } = app;
  const save = (label: string, owner: Owner | null) =>
    button(
      label,
      () =>
        app.attempt(async (slicer) => {
          choices.setResolved(await slicer.resolveSettings(choices.settings));
          saveJson(choices.exported(owner), `${owner ? stem(choices.edits[owner]) : "settings"}.json`);
        }),
      { name: `Export ${label.toLowerCase()}` },
    );
  const disabled = choices.rules?.lock === "all";
  return html`<section>
    <h2>Export</h2>
    <div class="buttons">${save("Settings", null)} ${save("Printer", "printer")} ${save("Material", "material")}</div>
    <div class="buttons">
      ${button("Import", () => pickFiles((files) => app.importer.offer(files), true), { icon: "upload", disabled })}
      ${button("Reset all", () => choices.reset(), { icon: "reset", disabled })}
    </div>
  </section>`;
}
