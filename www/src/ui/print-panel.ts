/** The choices that most prints need, and then all the rest. */

import { html, nothing } from "lit/html.js";
import { live } from "lit/directives/live.js";
import type { App } from "../state/app";
import { pickFiles } from "../state/files";
import { SETTINGS } from "../state/settings";
import { calibration } from "./calibration";
import { duration, rounded, weight } from "./format";
import { icon } from "./icons";
import { patternPicture } from "./pictures";
import { profiles } from "./profiles";
import { presetRow } from "./presets";
import { rosterOffer } from "./roster";
import { allSettings, control } from "./settings-form";
import { button, row, type Content } from "./widgets";

/** Layer heights, as shares of the nozzle's diameter. */
const QUALITIES = { Fine: 0.3, Standard: 0.5, Draft: 0.7 };
const PATTERN = "sparse_infill_pattern";

export function printPanel(app: App): Content {
  const { choices } = app;
  const setting = (key: string) => {
    const info = SETTINGS.get(key);
    return info ? row(info.label, control(app, info)) : nothing;
  };
  const qualities = Object.entries(QUALITIES).map(([label, share]) => {
    const height = rounded(share * Number(choices.sound("nozzle_diameter")));
    return button(label, () => choices.set("layer_height", height), {
      pressed: choices.value("layer_height") === height,
      disabled: choices.locked("layer_height"),
    });
  });
  return html`
    ${rules(app)} ${rosterOffer(app)}
    <section class="wide">
      ${profiles(app)} ${choices.printer?.needs_vendor_gcode ? vendor(app) : nothing} ${presetRow(app)}
    </section>
    <section>
      <div class="segments" role="group" aria-label="Quality">${qualities}</div>
      ${setting("layer_height")} ${setting("sparse_infill_density")} ${patterns(app)}
      ${choices.value(PATTERN) === "formula" ? setting("infill_formula") : nothing} ${setting("enable_support")}
      ${choices.isOn("enable_support") ? setting("support_type") : nothing} ${setting("brim_width")}
      ${app.plate.items.length > 1 ? setting("print_sequence") : nothing}
    </section>
    ${calibration(app)} ${allSettings(app)}
  `;
}

function rules({ choices, lesson }: App) {
  const { lock = "none", maxMinutes, maxGrams } = choices.rules ?? {};
  const caps = [maxMinutes && duration(60 * maxMinutes), maxGrams && weight(maxGrams)].filter(Boolean);
  if (lock === "none" && !caps.length) return nothing;
  return html`<p class="note">
    ${icon("lock")}
    <span>
      ${lock === "none" ? "" : `This ${lesson?.edition ? "class edition" : "link"} locks ${lock === "all" ? "the" : "some"} settings.`}
      ${caps.length ? `A print may take up to ${caps.join(" and ")}.` : ""}
    </span>
  </p>`;
}

function vendor(app: App) {
  const { choices } = app;
  const read = ([file]: File[]) => app.attempt(async (slicer) => choices.merge(await slicer.readVendorGcode(file)));
  const taken = Object.keys(choices.changes).some((key) => key.startsWith("vendor_"));
  return html`<div class="note">
    ${icon("warning")}
    <div>
      <p>
        Experimental.
        ${
          taken
            ? "The start and end code come from your file. Watch the first print."
            : "This printer needs the start and end code of a file that its maker's slicer wrote for it."
        }
      </p>
      ${button(taken ? "Choose another file" : "Choose that file", () => pickFiles(read), {
        disabled: choices.rules?.lock === "all",
      })}
    </div>
  </div>`;
}

function patterns(app: App) {
  const { choices, view } = app;
  const list = SETTINGS.get(PATTERN)?.choices ?? [];
  const value = String(choices.value(PATTERN));
  const open = view.openGroups.has(PATTERN);
  const tile = (choice: { value: string; label: string }) =>
    html`<label class="tile">
      <input
        class="unseen"
        type="radio"
        name="pattern"
        ?disabled=${choices.locked(PATTERN)}
        .checked=${live(choice.value === value)}
        @change=${() => choices.set(PATTERN, choice.value)}
      />
      ${patternPicture(app, choice.value)}<span>${choice.label}</span>
    </label>`;
  return html`<details class="patterns" .open=${open} @toggle=${(event: Event) => view.unfold(PATTERN, event)}>
    <summary class="row">
      <span>Infill pattern</span>
      <span class="chosen">
        ${patternPicture(app, value)}<span>${list.find((choice) => choice.value === value)?.label ?? value}</span>
      </span>
    </summary>
    ${open ? html`<div class="tiles" role="radiogroup" aria-label="Infill pattern">${list.map(tile)}</div>` : nothing}
  </details>`;
}
