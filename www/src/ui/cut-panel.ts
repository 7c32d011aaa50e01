/** Placing the plane that the selected object is cut by. */

import { html } from "lit/html.js";
import type { App } from "../state/app";
import type { Cut } from "../state/cutter";
import { nameOf } from "../state/layout";
import { clamp, sizeOf } from "../state/space";
import { rounded } from "./format";
import { AXES, button, numberField, slider, type Content } from "./widgets";

const MOST_TILT = 89;

export function cutPanel({ cutter, plate, project }: App, { axis, share, tilts }: Cut): Content {
  const length = sizeOf(cutter.box)[axis];
  const parameter = (
    label: string,
    value: number,
    [min, max]: number[],
    step: number,
    set: (value: number) => void,
  ) => {
    const change = (to = value) => set(clamp(to, [min, max]));
    return html`<div class="parameter">
      <span>${label}</span>
      ${slider(`${label}, slider`, value, change, { min, max, step })}
      ${numberField(label, rounded(value), change, { min, max, eager: true })}
    </div>`;
  };
  const tilt = (i: number) =>
    parameter(`Tilt about ${AXES[(axis + 1 + i) % 3]}`, tilts[i], [-MOST_TILT, MOST_TILT], 1, (degrees) =>
      cutter.adjust({ tilts: tilts.with(i, degrees) as Cut["tilts"] }),
    );
  const across = (name: string, i: number) =>
    button(`Across ${name}`, () => cutter.adjust({ axis: i, tilts: [0, 0] }), { pressed: i === axis });
  return html`<section>
    <h2>Cut ${nameOf(plate.selected!)}</h2>
    <div class="segments" role="group" aria-label="Plane">${AXES.map(across)}</div>
    ${parameter("At (mm)", share * length, [0, rounded(length)], 0.1, (at) => cutter.adjust({ share: at / length }))}
    ${tilt(0)} ${tilt(1)}
    <p>Both pieces are kept. The violet one is laid on its cut face.</p>
    <div class="actions">
      ${button("Leave it whole", () => cutter.close())}
      ${button("Cut here", () => cutter.perform(), { kind: "primary", disabled: project.busy })}
    </div>
  </section>`;
}
