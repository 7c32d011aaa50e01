/** What the colours mean, and which moves are shown. */

import { ROLES } from "isoslice";
import { html, nothing } from "lit/html.js";
import { live } from "lit/directives/live.js";
import { RAMP, ROLE_LOOKS } from "../draw/palette";
import type { App } from "../state/app";
import { rangeOf, survey, TRAVEL, type Measure } from "../state/moves";
import { COLOURINGS, type Colouring } from "../state/view";
import { duration, rounded } from "./format";
import { inputOf, select, whenShown, type Content } from "./widgets";

const LABELS: Record<Colouring, string> = {
  role: "Role",
  speed: "Speed",
  width: "Width",
  flow: "Flow",
  power: "Melting power",
};
const UNITS: Record<Measure, string> = { speed: "mm/s", width: "mm", flow: "mm³/s", power: "W" };

/** On a stage narrower than this, in pixels, the legend starts folded. */
const ROOMY = 860;

export const swatch = (colour: string): Content => html`<i class="swatch" .style=${`background: ${colour}`}></i>`;

export function legend(app: App, stageWidth: number): Content {
  const { view, job } = app;
  const { colouring } = view;
  const present = job.layers.reduce((roles, layer) => roles | (layer ? survey(layer).roles : 0), 0);
  const times = job.result?.report.time_by_role ?? {};
  const entry = (label: string, on: boolean, set: (on: boolean) => void, colour?: string, seconds?: number) =>
    html`<label>
      <input type="checkbox" .checked=${live(on)} @change=${(event: Event) => set(inputOf(event).checked)} />
      ${colour ? swatch(colour) : nothing}<span>${label}</span>
      <small aria-hidden="true">${seconds ? duration(seconds) : nothing}</small>
    </label>`;
  const roles = ROLES.map((role, i) => {
    if (!(present & (1 << i))) return nothing;
    const { label, colour } = ROLE_LOOKS[role];
    const set = () => view.set({ hidden: view.hidden ^ (1 << i) });
    return entry(label, !(view.hidden & (1 << i)), set, colouring === "role" || i >= TRAVEL ? colour : "", times[role]);
  });
  const unfold = (details: HTMLDetailsElement) => (details.open = view.legendOpen ?? stageWidth >= ROOMY);
  const choices = COLOURINGS.map((value) => ({ value, label: LABELS[value] }));
  return html`<details class="float legend" ${whenShown(null, unfold)}>
    <summary @click=${(event: Event) => (view.legendOpen = !inputOf(event).closest("details")!.open)}>Legend</summary>
    <div>
      ${select("Colour by", colouring, choices, (colouring) => view.set({ colouring }))}
      ${colouring === "role" ? nothing : ramp(app, colouring)} ${roles}
      ${entry("Seams", view.seams, (seams) => view.set({ seams }))}
      ${view.flat ? entry("Skeleton and traces", view.skeleton, (skeleton) => view.set({ skeleton })) : nothing}
    </div>
  </details>`;
}

function ramp({ job }: App, measure: Measure) {
  const [min, max] = rangeOf(job.layers, measure).map((value) => rounded(value, value < 10 ? 2 : 0));
  return html`<div class="ramp">
    <i .style=${`background: linear-gradient(to right, ${RAMP.join()})`}></i>
    <small>${min}</small><small>${UNITS[measure]}</small><small>${max}</small>
  </div>`;
}
