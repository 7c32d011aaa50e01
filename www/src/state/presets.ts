/**
 * Sets of print settings that the user has named, kept in the browser. One may hold a material too, but never a
 * printer: choosing it must not change what the machine is sent.
 */

import type { Settings } from "isoslice";
import type { App } from "./app";
import { isObject } from "./json";
import { Refusal } from "./problem";
import { FOR_ONE_PLATE, materialName, only, ownerOf, same, SETTINGS, type Values } from "./settings";
import { readStored } from "./storage";

const KEY = "isoslice-presets";
const VERSION = 1;

export interface Preset {
  name: string;
  /** Changes to the print settings. With the key `material`, also those to that material. */
  settings: Values;
}

const stored = (): { version?: unknown; presets?: unknown } => readStored(KEY);

const isPreset = (value: unknown): value is Preset =>
  isObject(value) && typeof (value as Preset).name === "string" && isObject((value as Preset).settings);

/** The diameter follows the printer. */
const belongs = (key: string, withMaterial: boolean) =>
  key === "material" || ownerOf(key) === "material"
    ? withMaterial && key !== "filament_diameter"
    : SETTINGS.has(key) && !ownerOf(key) && !FOR_ONE_PLATE.includes(key);

export class Presets {
  /** What is typed in the dialog that saves one, while it is open. */
  naming: { name: string; withMaterial: boolean } | null = null;
  /** The last that was chosen or saved. */
  #chosen = "";

  constructor(private readonly app: App) {}

  /** They are read afresh, since another tab may have changed them. */
  get list(): Preset[] {
    const { version, presets } = stored();
    return version === VERSION && Array.isArray(presets) ? presets.filter(isPreset) : [];
  }

  /** The one of `list` that is in use, and whether the settings have since been changed. */
  current(list: Preset[]): (Preset & { changed: boolean }) | undefined {
    const all = list.map((preset) => {
      const [ours, theirs] = [this.#present("material" in preset.settings), this.#usable(preset)];
      return { ...preset, changed: Object.keys({ ...ours, ...theirs }).some((key) => !same(ours[key], theirs[key])) };
    });
    const chosen = all.find(({ name }) => name === this.#chosen);
    return chosen?.changed === false ? chosen : (all.find(({ changed }) => !changed) ?? chosen);
  }

  /** Puts a preset in the place of the user's changes, as one step of undo. */
  apply(name: string): void {
    const { choices, project, history } = this.app;
    const preset = this.list.find((one) => one.name === name);
    const values = preset ? this.#usable(preset) : {};
    const material = "material" in values ? String(values.material) : null;
    if (material && choices.printer?.materials.includes(material) === false) {
      return void this.app.fail(
        new Refusal("settings", `“${name}” is for ${materialName(material)}, which this printer does not take.`),
      );
    }
    this.#chosen = name;
    const withMaterial = material !== null && !choices.locked("material");
    const stays = (key: string) => choices.locked(key) || !belongs(key, withMaterial);
    const { edits } = choices;
    history.record();
    edits.print = only(edits.print, stays);
    if (withMaterial)
      edits.materials = { ...edits.materials, [material]: only(edits.materials[material] ?? {}, stays) };
    project.amend({ settings: only(project.layout.settings, stays) });
    choices.merge(values as Settings);
  }

  /** Keeps the present settings, in the place of any preset of that name. */
  save(name: string, withMaterial: boolean): void {
    this.#chosen = name;
    const presets = [...this.list.filter((one) => one.name !== name), { name, settings: this.#present(withMaterial) }];
    this.#store(presets.sort((a, b) => a.name.localeCompare(b.name)));
  }

  remove(name: string): void {
    this.#store(this.list.filter((one) => one.name !== name));
  }

  #present(withMaterial: boolean): Values {
    const { shared, changes } = this.app.choices;
    return only(shared as Values, (key) => (key === "material" || key in changes) && belongs(key, withMaterial));
  }

  #usable({ settings }: Preset): Values {
    return only(settings, (key) => belongs(key, "material" in settings));
  }

  #store(presets: Preset[]): void {
    try {
      if (Number(stored().version) > VERSION) throw new Error("a newer release keeps its own there");
      localStorage.setItem(KEY, JSON.stringify({ version: VERSION, presets }));
    } catch (error) {
      this.app.fail(new Refusal("usage", `The presets cannot be kept in this browser: ${(error as Error).message}`));
    }
    this.app.changed();
  }
}
