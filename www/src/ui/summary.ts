/** Time, weight and Download, which are always in view. */

import type { Progress } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { canPickFolder } from "../state/folder";
import { materialName } from "../state/settings";
import { duration, rounded, weight } from "./format";
import { unusual } from "./unusual";
import { button, type Content } from "./widgets";

const STAGES: Record<Progress["stage"], string> = {
  load: "Reading",
  cut: "Cutting layers",
  paths: "Planning paths",
  finish: "Checking",
};

export function summary(app: App): Content {
  const { job, plate, view, choices, opener, downloads, tools } = app;
  const report = job.busy || (tools.mould && view.name === "plate") ? undefined : job.result?.report;
  const over = report ? choices.excess(report) : [];
  const figure = (name: "time" | "weight", label: string, value?: string) =>
    html`<div class=${over.includes(name) ? "over" : ""}>
      <dt>${label}</dt>
      <dd>${value ?? "–"}</dd>
    </div>`;
  const working = downloads.making || (job.busy && (plate.items.length > 0 || opener.loading.busy));
  const fraction = opener.loading.busy ? undefined : (downloads.making ?? job.progress)?.fraction;
  const showsMould = tools.mould !== null && view.name === "plate";
  return html`<div class="summary">
    ${working ? html`<progress aria-label="Slicing" value=${fraction ?? nothing}></progress>` : nothing}
    ${view.compact ? nothing : unusual(app)}
    <dl>
      ${figure("time", "Time", report && duration(report.time_s))}
      ${figure("weight", "Weight", report && weight(report.filament_g))}
    </dl>
    ${
      view.compact
        ? nothing
        : showsMould
          ? button("Slice the mould", () => tools.sliceMould(), { kind: "primary" })
          : handOut(app)
    }
    ${view.compact ? nothing : [everyPlate(app, showsMould), destination(app)]}
    <div class="status">
      <span role="status">${status(app)}</span>
      ${
        working
          ? button("Cancel", () => job.cancel(), { kind: "quiet" })
          : job.cancelled
            ? button("Slice", () => job.restart(0), { kind: "quiet" })
            : nothing
      }
    </div>
  </div>`;
}

function handOut({ job, picker, downloads, sender, choices, host }: App) {
  // One file is packed at a time.
  const disabled = !job.ready || (downloads.making !== null && downloads.format !== "gcode");
  // Another site's page is no place to type a printer's key.
  const sends = host === "page" && choices.sound("gcode_flavor") !== "bambu";
  return html`<div class="pair">
    ${button("Download", () => picker.before(() => downloads.plate()), { icon: sends ? undefined : "download", kind: "primary", disabled })}
    ${sends ? button("Send to the printer", () => picker.before(() => sender.open()), { icon: "send", kind: "bare", disabled }) : nothing}
  </div>`;
}

function everyPlate({ project, downloads, picker }: App, showsMould: boolean) {
  const filled = project.plates.filter(({ items }) => items.length).length;
  if (filled < 2) return nothing;
  const disabled = !downloads.allowed || showsMould || downloads.making !== null;
  const toFolder = () => picker.before(() => downloads.everyPlate("folder"));
  return html`<div class="pair plural">
    <button ?disabled=${disabled} @click=${() => picker.before(() => downloads.everyPlate("zip"))}>
      Download all ${filled} plates as a zip
    </button>
    ${canPickFolder() ? button("Save every plate to a folder or SD card", toFolder, { icon: "card", kind: "bare", disabled }) : nothing}
  </div>`;
}

function destination({ choices, downloads, picker, job }: App) {
  const bare = () => picker.before(() => downloads.plate(false, true));
  const format = html`<span class="format">
    Saved as .${downloads.format} ${button("Plain G-code", bare, { kind: "quiet", disabled: !job.ready })}
  </span>`;
  const name = choices.printerKnown ? choices.printerName : "No printer chosen yet";
  return html`<p class="destination">
    <b>${name} · ${materialName(choices.edits.material)}</b> <span>Watch the first print.</span>
    ${downloads.format === "gcode" ? nothing : format}
  </p>`;
}

/** It is announced, so it changes only a few times in a job. */
function status({ job, plate, opener, project, downloads }: App) {
  if (opener.loading.busy) return "Reading the model…";
  if (downloads.making) return `${downloads.making.what}…`;
  if (project.busy) return "Placing the models…";
  if (!plate.items.length) return "No model yet";
  if (job.busy) return `${job.progress ? STAGES[job.progress.stage] : "Slicing"}…`;
  if (!job.result) return job.cancelled ? "Cancelled" : "Not sliced";
  const { layers, filament_mm, filament_cost, time_s, filament_g } = job.result.report;
  const facts = [`${layers} ${layers === 1 ? "layer" : "layers"}`, `${rounded(filament_mm / 1000)} m of filament`];
  if (filament_cost) facts.push(`cost ${filament_cost.toFixed(2)}`);
  return html`<span class="unseen">Sliced: ${duration(time_s)}, ${weight(filament_g)}, </span>${facts.join(" · ")}`;
}
