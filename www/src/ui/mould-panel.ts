/** Making a mould of the selected model, and the key to its colours. */

import type { MouldHalves, MouldOptions } from "isoslice";
import { html, nothing } from "lit/html.js";
import { coolingRange, MOULD_INK } from "../draw/mould";
import { INK, RAMP } from "../draw/palette";
import type { App } from "../state/app";
import { saveFile } from "../state/files";
import type { Item } from "../state/layout";
import { centreOf } from "../state/space";
import type { MouldLook, ShownMould } from "../state/tools";
import { rounded, sentence } from "./format";
import { swatch } from "./legend";
import { button, numberField, row, select, slider, toggle, type Content } from "./widgets";

const KINDS = [
  { value: "halves", label: "Two halves" },
  { value: "block", label: "Plain block" },
] as const;

const SECTIONS = [
  { value: "teardrop", label: "Teardrop" },
  { value: "round", label: "Round" },
] as const;

const LOOKS: Record<MouldLook, string> = {
  inside: "Inside",
  open: "Open",
  section: "Section",
  cooling: "Cooling",
  undercuts: "Undercuts",
};

const CUTS = [
  { value: "front", label: "The front" },
  { value: "side", label: "The side" },
] as const;

export function mouldPanel(app: App, item: Item): Content {
  const { tools, plate } = app;
  const { mould, mouldOptions: options } = tools;
  const changed = () => {
    // A mould that no longer matches the numbers beside it must not be saved.
    if (tools.mould || tools.work.busy) tools.clear();
    app.changed();
  };
  const set = (change: Partial<MouldOptions>) => {
    Object.assign(options, change);
    changed();
  };
  const setKind = (kind: typeof tools.mouldKind) => {
    tools.mouldKind = kind;
    changed();
  };
  const length = (label: string, key: "pitch" | "diameter" | "depth") =>
    row(
      label,
      numberField(label, options[key], (value = options[key]) => set({ [key]: value }), { unit: "mm" }),
    );
  const { min, max } = plate.box(item);
  const split = (on: boolean) => set({ parting: on ? rounded((min[2] + max[2]) / 2) : undefined });
  const splitLabel = tools.mouldKind === "halves" ? "Set the parting" : "Split in two";
  const setHeight = (height = 0) => set({ parting: min[2] + height });
  return html`<section>
    <h2>Mould with cooling channels</h2>
    ${row("Kind", select("Kind of mould", tools.mouldKind, KINDS, setKind))} ${length("Channel pitch", "pitch")}
    ${length("Channel diameter", "diameter")} ${length("Depth behind the wall", "depth")}
    ${row(
      "Channel shape",
      select("Channel shape", options.section, SECTIONS, (section) => set({ section })),
    )}
    ${row(splitLabel, toggle(splitLabel, options.parting !== undefined, split))}
    ${
      options.parting === undefined
        ? nothing
        : row(
            "Parting height",
            numberField("Parting height", rounded(options.parting - min[2]), setHeight, { unit: "mm" }),
          )
    }
    <div class="buttons">
      ${button("Build", () => tools.buildMould(item), { name: "Build the mould" })}
      ${button("Save STL", () => tools.mouldFiles.forEach((file) => saveFile(file, file.name)), { disabled: !mould })}
      ${button("Slice it", () => tools.sliceMould(), { disabled: !mould })}
    </div>
    ${mould ? built(app, mould) : nothing}
  </section>`;
}

function built({ tools, plate }: App, mould: ShownMould) {
  const { two, look, axis, box } = mould;
  const offered = (look: MouldLook) =>
    look === "inside" || look === "section" || (look === "undercuts" ? two?.undercuts.indices.length : two);
  const looks = (Object.keys(LOOKS) as MouldLook[]).filter(offered).map((value) => ({ value, label: LOOKS[value] }));
  const cutFrom = (from: "front" | "side") => {
    const axis = from === "front" ? 1 : 0;
    tools.showMould({ axis, at: centreOf(box)[axis] });
  };
  const range = { min: box.min[axis], max: box.max[axis], step: 0.5 };
  return html`
    ${row(
      "Show",
      select("Show the mould", look, looks, (look) => tools.showMould({ look })),
    )}
    ${
      look === "section"
        ? html`${row("Cut from", select("Cut from", axis ? "front" : "side", CUTS, cutFrom))}
          ${row(
            "Cut at",
            slider("Cut at", mould.at, (at) => tools.showMould({ at }), range),
          )}`
        : nothing
    }
    <div role="status">
      ${mould.notices.map(({ message }) => html`<p class="note">${sentence(message)}</p>`)}
      <p>
        ${two ? described(two, plate.box(mould.item).min[2]) : nothing}
        ${button("Clear", () => tools.clear(), { kind: "quiet" })}
      </p>
    </div>
  `;
}

/** What was made, and what to buy for it. Heights are from the part's lowest point, at `base`. */
function described({ halves, parting, fittings, undercuts }: MouldHalves, base: number): string {
  const [low, high] = parting.map((z) => rounded(z - base, 1));
  const { vents, keys, bolts, boltThread, portThread } = fittings;
  return (
    `${undercuts.indices.length ? "" : "Nothing is undercut. "}It parts at ${low === high ? low : `${low} to ${high}`} mm, ` +
    `and the ${halves.find(({ role }) => role === "core")?.name} half is the core. It has a gate, ${vents.length} vents, ` +
    `${keys.length} keys and holes for ${bolts.length} ${boltThread} bolts.` +
    (portThread ? ` Tap the ports ${portThread}.` : "")
  );
}

export function mouldKey({ look, two }: ShownMould): Content {
  const key = (colour: string, label: string) => html`<span>${swatch(colour)}${label}</span>`;
  if (two && look === "cooling") {
    const [least, most] = coolingRange(two).map((distance) => rounded(distance, 1));
    return html`<div class="ramp">
      <i .style=${`background: linear-gradient(to right, ${RAMP.join()})`}></i>
      <small>${least}</small><small>mm from coolant</small><small>${most}</small>
    </div>`;
  }
  if (look === "undercuts") return key(MOULD_INK.undercut, "Where the mould would catch");
  const halves = two?.halves.map(({ role }, i) =>
    key(MOULD_INK.halves[i], role === "core" ? "Core half" : "Cavity half"),
  );
  const inner = [key(MOULD_INK.part, "Part"), key(INK.channel, "Cooling channels")];
  return html`${look === "inside" ? nothing : halves}${look === "open" ? nothing : inner}`;
}
