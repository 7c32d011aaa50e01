/** Time, weight and Download, which are always in view. */

import type { Progress } from "isoslice";
import { html, nothing } from "lit/html.js";
import type { App } from "../state/app";
import { duration, rounded, weight } from "./format";
import { button, type Content } from "./widgets";

const STAGES: Record<Progress["stage"], string> = {
  load: "Reading",
  cut: "Cutting layers",
  paths: "Planning paths",
  finish: "Checking",
};

export function summary(app: App): Content {
  const { job, plate, view, choices } = app;
  const report = job.busy ? undefined : job.result?.report;
  const over = report ? choices.excess(report) : [];
  const figure = (name: "time" | "weight", label: string, value?: string) =>
    html`<div class=${over.includes(name) ? "over" : ""}>
      <dt>${label}</dt>
      <dd>${value ?? "–"}</dd>
    </div>`;
  const working = job.busy && (plate.items.length > 0 || plate.loading.busy);
  const fraction = plate.loading.busy ? undefined : job.progress?.fraction;
  return html`<div class="summary">
    ${working ? html`<progress aria-label="Slicing" value=${fraction ?? nothing}></progress>` : nothing}
    <dl>
      ${figure("time", "Time", report && duration(report.time_s))}
      ${figure("weight", "Weight", report && weight(report.filament_g))}
    </dl>
    ${
      view.compact
        ? nothing
        : button("Download", () => job.download(), { icon: "download", kind: "primary", disabled: !job.ready })
    }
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

/** It is announced, so it changes only a few times in a job. */
function status({ job, plate }: App) {
  if (plate.loading.busy) return "Reading the model…";
  if (!plate.items.length) return "No model yet";
  if (job.busy) return `${job.progress ? STAGES[job.progress.stage] : "Slicing"}…`;
  if (!job.result) return job.cancelled ? "Cancelled" : "Not sliced";
  const { layers, filament_mm, filament_cost, time_s, filament_g } = job.result.report;
  const facts = [`${layers} ${layers === 1 ? "layer" : "layers"}`, `${rounded(filament_mm / 1000)} m of filament`];
  if (filament_cost) facts.push(`cost ${filament_cost.toFixed(2)}`);
  return html`<span class="unseen">Sliced: ${duration(time_s)}, ${weight(filament_g)}, </span>${facts.join(" · ")}`;
}
