/** Time, weight and Download, which are always in view. */

import type { Progress } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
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
  const { job, plate, view, choices, opener, downloads, project, tools, picker } = app;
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
  const filled = project.plates.filter(({ items }) => items.length).length;
  const everyPlate = html`<button
    class="every"
    aria-label="Download all ${filled} plates as a zip"
    ?disabled=${!downloads.allowed || showsMould || downloads.making !== null}
    @click=${() => picker.before(() => downloads.everyPlate())}
  >
    <span>Download</span> all ${filled} <span>plates as a zip</span>
  </button>`;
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
          : button("Download", () => picker.before(() => downloads.plate()), {
              icon: "download",
              kind: "primary",
              disabled: !job.ready,
            })
    }
    ${filled > 1 && !view.compact ? everyPlate : nothing} ${view.compact ? nothing : destination(app)}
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

function destination({ choices }: App) {
  const name = choices.printerKnown ? choices.printerName : "No printer chosen yet";
  return html`<p class="destination">
    <b>${name} · ${materialName(choices.edits.material)}</b> <span>Watch the first print.</span>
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
