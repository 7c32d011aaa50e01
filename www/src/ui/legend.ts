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
  thickness: "Thickness",
  flow: "Flow",
  power: "Melting power",
};
const UNITS: Record<Measure, string> = { speed: "mm/s", width: "mm", thickness: "mm", flow: "mm³/s", power: "W" };

export const swatch = (colour: string): Content => html`<i class="swatch" .style=${`background: ${colour}`}></i>`;

export function legend(app: App, open: boolean): Content {
  const { view, viewer, job } = app;
  const { colouring } = view;
  const present = view.layers.reduce((roles, layer) => roles | (layer ? survey(layer).roles : 0), 0);
  const times = (!viewer.shown && job.result?.report.time_by_role) || {};
  const entry = (label: string, on: boolean, set: (on: boolean) => void, colour?: string, seconds?: number) =>
    html`<label>
      <input type="checkbox" .checked=${live(on)} @change=${(event: Event) => set(inputOf(event).checked)} />
      ${colour ? swatch(colour) : nothing}<span>${label}</span>
      <small aria-hidden="true">${seconds ? duration(seconds) : nothing}</small>
    </label>`;
  const roles = ROLES.map((role, i) => {
    if (!(present & (1 << i))) return nothing;
    const { colour } = ROLE_LOOKS[role];
    const label = viewer.file?.hasRoles === false && i < TRAVEL ? "Beads" : ROLE_LOOKS[role].label;
    const set = () => view.set({ hidden: view.hidden ^ (1 << i) });
    return entry(label, !(view.hidden & (1 << i)), set, colouring === "role" || i >= TRAVEL ? colour : "", times[role]);
  });
  const unfold = (details: HTMLDetailsElement) => (details.open = open);
  const toggle = (event: Event) => {
    event.preventDefault();
    view.set({ legendOpen: !inputOf(event).closest("details")!.open });
  };
  const choices = COLOURINGS.filter((value) => value !== "power" || !viewer.shown).map((value) => ({
    value,
    label: LABELS[value],
  }));
  return html`<details class="float legend" ${whenShown(`${open} ${view.legendOpen}`, unfold)}>
    <summary @click=${toggle}>Legend</summary>
    <div>
      ${select("Colour by", colouring, choices, (colouring) => view.set({ colouring }))}
      ${colouring === "role" ? nothing : ramp(app, colouring)} ${roles}
      ${entry("Seams", view.seams, (seams) => view.set({ seams }))}
      ${view.flat ? entry("Skeleton and traces", view.skeleton, (skeleton) => view.set({ skeleton })) : nothing}
    </div>
  </details>`;
}

function ramp({ view }: App, measure: Measure) {
  const [min, max] = rangeOf(view.layers, measure).map((value) => rounded(value, value < 10 ? 2 : 0));
  return html`<div class="ramp">
    <i .style=${`background: linear-gradient(to right, ${RAMP.join()})`}></i>
    <small>${min}</small><small>${UNITS[measure]}</small><small>${max}</small>
  </div>`;
}
