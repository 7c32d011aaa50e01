/** How the selected object is printed: its own settings, its ranges of heights and its volumes. */

import type { HeightRange, Shape, Vec3, Volume } from "isoslice";
import { html, nothing } from "lit/html.js";
import { VOLUME_LOOKS } from "../draw/palette";
import type { App } from "../state/app";
import type { Item } from "../state/layout";
import { only, same, without, type Values } from "../state/settings";
import { column, IDENTITY, rotation, sizeOf } from "../state/space";
import { rounded } from "./format";
import { swatch } from "./legend";
import { overrides } from "./overrides";
import { AXES, axisFields, button, fold, numberField, positive, row, select, type Content } from "./widgets";

const SHAPES: { value: Shape; label: string }[] = [
  { value: "box", label: "Box" },
  { value: "cylinder", label: "Cylinder" },
  { value: "ball", label: "Ball" },
];
const ADDED = { modifier: "Modifier", blocker: "Blocker", enforcer: "Enforcer" } as const;
const HINTS: Record<Volume["kind"], string> = {
  modifier: "What lies within it takes these settings.",
  blocker: "Overhangs within it get no support.",
  enforcer: "Overhangs within it get support, even with supports off.",
  negative: "It is cut out of the object.",
  part: "It is printed as a part of the object, with these settings.",
};
/** The height of a new range, in mm. */
const RANGE_HEIGHT = 5;

export function objectPanel(app: App, item: Item): Content {
  const { plate, view } = app;
  const { settings = {}, ranges = [], volumes = [] } = item;
  const own = () =>
    overrides(app, {
      holder: "object",
      of: "of this object",
      values: settings,
      set: (settings, merge) => plate.edit([item], () => ({ settings }), merge),
    });
  return html`
    ${fold(view, "Settings of this object", Object.keys(settings).length, own)}
    ${fold(view, "Height ranges", ranges.length, () => rangeList(app, item))}
    ${fold(view, "Modifiers and supports", volumes.length, () => volumeList(app, item))}
  `;
}

/** The settings that the selected objects have in common. Whatever else each has stays. */
export function sharedSettings(app: App): Content {
  const { plate, view } = app;
  const all = plate.selection.map(({ settings = {} }) => settings as Values);
  const values = only(all[0], (key) => all.every((own) => same(own[key], all[0][key])));
  const set = (shared: Values, merge?: string) => {
    const change = ({ settings = {} }: Item) => ({
      settings: { ...without(settings as Values, ...Object.keys(values)), ...shared },
    });
    plate.edit(plate.selection, change, merge);
  };
  return fold(view, "Settings of these objects", Object.keys(values).length, () =>
    overrides(app, { holder: "object", of: "of these objects", values, set }),
  );
}

function rangeList(app: App, item: Item) {
  const { plate, choices } = app;
  const { ranges = [] } = item;
  const set = (ranges: HeightRange[], merge?: string) => plate.edit([item], () => ({ ranges }), merge);
  const entry = (range: HeightRange, i: number) => {
    const name = `range ${i + 1}`;
    const change = (change: Partial<HeightRange>, merge?: string) =>
      set(ranges.with(i, { ...range, ...change }), merge);
    // An end that passes the other takes it along, so a range is never empty.
    const height = range.to - range.from;
    const setFrom = (from = 0) => change({ from, to: from < range.to ? range.to : from + height });
    const setTo = (to: number) => change({ to, from: to > range.from ? range.from : Math.max(0, to - height) });
    return html`<div class="box" role="group" aria-label=${name}>
      <div class="span">
        ${numberField(`Start of ${name}`, rounded(range.from), setFrom, { unit: "mm", min: 0 })}
        <span>to</span>
        ${numberField(`End of ${name}`, rounded(range.to), positive(setTo), { unit: "mm", min: 0 })}
        ${button(`Remove ${name}`, () => set(ranges.toSpliced(i, 1)), { icon: "remove", kind: "bare" })}
      </div>
      ${overrides(app, {
        holder: "range",
        of: `of ${name}`,
        values: range.settings,
        under: item.settings,
        set: (settings, merge) => change({ settings }, merge),
      })}
    </div>`;
  };
  const add = () => {
    const top = sizeOf(plate.box(item))[2] - (item.sink ?? 0);
    const end = Math.max(0, ...ranges.map((range) => range.to));
    const from = end < top ? end : 0;
    set([...ranges, { from, to: rounded(Math.min(from + RANGE_HEIGHT, Math.max(top, from + 1))), settings: {} }]);
  };
  return html`${ranges.length ? ranges.map(entry) : html`<small>Other settings between two heights above the bed.</small>`}
  ${button("Add a range", add, { icon: "add", disabled: choices.rules?.lock === "all" })}`;
}

function volumeList(app: App, item: Item) {
  const { volumes, choices } = app;
  const entry = (volume: Volume, i: number) => {
    const { label, colour } = VOLUME_LOOKS[volume.kind];
    const { shape } = volume;
    const chosen = i === volumes.index;
    const about = !choices.allows(volume.kind)
      ? "not used: supports are locked"
      : volume.name || (typeof shape === "string" ? shape : shape.name);
    return html`<div class="box">
      <div class="entry">
        <button class="quiet" aria-expanded=${chosen} @click=${() => volumes.choose(chosen ? -1 : i)}>
          ${swatch(colour)}<span>${label}</span><small>${about}</small>
        </button>
        ${button(`Remove ${label.toLowerCase()} ${i + 1}`, () => volumes.remove(i), { icon: "remove", kind: "bare" })}
      </div>
      ${chosen ? volumeForm(app, item, volume) : nothing}
    </div>`;
  };
  const add = (kind: keyof typeof ADDED) =>
    button(ADDED[kind], () => volumes.add(kind), {
      icon: "add",
      name: `Add ${kind}`,
      disabled: !choices.allows(kind) || choices.rules?.lock === "all",
    });
  return html`${volumes.list.map(entry)}
    <div class="buttons tight">${(Object.keys(ADDED) as (keyof typeof ADDED)[]).map(add)}</div>`;
}

function volumeForm(app: App, item: Item, volume: Volume) {
  const { volumes, view } = app;
  const { centre, size } = volumes;
  const turn = (axis: number) => volumes.turn(rotation(column(IDENTITY, axis), (view.turn * Math.PI) / 180));
  const move = (axis: number) => (to?: number) => volumes.moveTo(centre.with(axis, to ?? centre[axis]) as Vec3);
  const shapes = select("Shape", volume.shape, SHAPES, (shape) => volumes.setShape(shape));
  return html`
    ${typeof volume.shape === "string" ? row("Shape", shapes) : nothing}
    <div class="axes">
      <span title="From the middle of the object, and up from the bed">Centre</span>
      ${axisFields("Volume centre", centre, move)}
      <span>Size</span>
      ${axisFields("Volume size", size, (axis) => positive((to) => volumes.resize(axis, to)))}
      <span>Rotate</span>
      ${AXES.map((name, i) => button(name, () => turn(i), { name: `Rotate the volume about ${name}` }))}
    </div>
    <small>${HINTS[volume.kind]}</small>
    ${
      volume.kind === "modifier" || volume.kind === "part"
        ? overrides(app, {
            holder: "modifier",
            of: `of this ${volume.kind}`,
            values: volume.settings,
            under: item.settings,
            set: (settings, merge) => volumes.change({ settings }, merge),
          })
        : nothing
    }
  `;
}
