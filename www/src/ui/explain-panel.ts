/** The Explain view's text: how the user's own layer comes about, step by step. */

import { ROLES, type Layer } from "isoslice";
import { html, nothing } from "lit/html.js";
import { ROLE_LOOKS } from "../draw/palette";
import type { App } from "../state/app";
import type { Step } from "../state/explainer";
import { endOf, heightsOf, moveCount, roleOf, TRAVEL } from "../state/moves";
import { codeListing } from "./code-pane";
import { duration, rounded } from "./format";
import { button, type Content } from "./widgets";

const TEXTS: Record<Step, [title: string, text: string]> = {
  section: [
    "Cross-section",
    "A level plane cuts the model half-way up this layer. Everything inside the outline is to become plastic.",
  ],
  skeleton: [
    "Skeleton",
    "Let the outline shrink at an even speed. Its corners trace the solid lines: the straight skeleton, which tells " +
      "how thick the shape is. It is followed only as deep as the walls need. The dashed lines are the tracks of the inward corners, called " +
      "motorcycles, which find where the outline will split.",
  ],
  walls: [
    "Walls",
    "Walls follow the shrinking outline. Where the shape is too thin for whole beads, they grow wider or narrower " +
      "to fill it.",
  ],
  skins: [
    "Skins",
    "Where there is air a few layers above or below, the inside is filled solid, to make a roof or a floor. A layer " +
      "far from both has no skin.",
  ],
  infill: [
    "Infill",
    "What is left is mostly air. A sparse pattern stiffens the part and holds up the roof, for little plastic.",
  ],
  curve: [
    "Curve it",
    "These paths were planned flat, as seen from above. Each point is now lifted on to the layer's surface, and its " +
      "plastic follows the room under it. Dark beads are lowest, and yellow ones highest.",
  ],
  order: [
    "Order",
    "The beads are put in an order that keeps travel short: dark ones first, yellow ones last. On the thin lines " +
      "the nozzle lays nothing. Drag the Moves slider to replay the layer.",
  ],
  gcode: [
    "G-code",
    "Each move is one line. X and Y say where to go, E how much filament to push, and F how fast, in millimetres a " +
      "minute. Choose a line, or click a bead.",
  ],
};

export function explainPanel(app: App): Content {
  const { explainer, view } = app;
  const { layer } = view;
  if (!layer) return html`<section><p>Once a model is sliced, this shows how each of its layers is made.</p></section>`;
  const all = explainer.steps;
  const at = all.indexOf(explainer.step);
  const [title, text] = TEXTS[explainer.step];
  const steps = all.map((step, i) =>
    button(String(i + 1), () => explainer.go(step), { pressed: i === at, name: `${i + 1}: ${TEXTS[step][0]}` }),
  );
  return html`<section class="explain">
    <div class="segments" role="group" aria-label="Step">${steps}</div>
    <div aria-live="polite">
      <h2>${title}</h2>
      <p>${text}</p>
    </div>
    ${explainer.step === "gcode" ? listing(app, layer) : nothing}
    ${
      explainer.step === "curve"
        ? html`<p>
            It runs from
            ${heightsOf(layer)
              .map((z) => rounded(z))
              .join(" to ")}
            mm above the bed.
          </p>`
        : nothing
    }
    <div class="buttons">
      ${button("Back", () => explainer.go(all[at - 1]), { icon: "back", disabled: at === 0 })}
      ${button("Next", () => explainer.go(all[at + 1]), { icon: "next", disabled: at === all.length - 1 })}
    </div>
    <small>
      Layer ${layer.index + 1} of ${layer.count} is ${rounded(layer.height)} mm thick, has ${moveCount(layer.moves)}
      moves, and takes ${duration(layer.time)}.
    </small>
  </section>`;
}

function listing(app: App, { moves }: Layer) {
  const move = app.view.moves - 1;
  const role = roleOf(moves, move);
  const [from, to] = [endOf(moves, Math.max(0, move - 1)), endOf(moves, move)];
  const length = move ? `${rounded(Math.hypot(to[0] - from[0], to[1] - from[1]))} mm` : "to the layer's start";
  return html`${codeListing(app)}
    <p>${ROLE_LOOKS[ROLES[role]].label}: ${length}${role < TRAVEL ? " of bead" : ""}.</p>`;
}
