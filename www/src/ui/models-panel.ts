/** The models of the plate on show, and placing the selected ones. */

import type { Matrix3, Vec2 } from "isoslice";
import { html, nothing } from "lit/html.js";
import { live } from "lit/directives/live.js";
import type { Viewport } from "../draw/viewport";
import type { App } from "../state/app";
import { nameOf, plateName, type Item } from "../state/layout";
import { determinant, IDENTITY, rotation, scaling, sizeOf, uniformScaling, vec3 } from "../state/space";
import { actions } from "./actions";
import { cutPanel } from "./cut-panel";
import { dimensions, rounded } from "./format";
import { icon } from "./icons";
import { objectPanel, sharedSettings } from "./object-panel";
import { platePanel } from "./plates";
import { isCustomised } from "./unusual";
import {
  AXES,
  axisFields,
  button,
  numberField,
  positive,
  row,
  select,
  toggle,
  whenShown,
  type Content,
} from "./widgets";

export function modelsPanel(app: App, viewport: Viewport): Content {
  const { plate, view, project, cutter } = app;
  if (cutter.cut) return cutPanel(app, cutter.cut);
  const { selected: item, selection } = plate;
  const acts = actions(app);
  const act = (name: keyof typeof acts) => {
    const { label, run, ...options } = acts[name];
    return button(label, run, options);
  };
  const entry = (one: Item) => {
    const choose = ({ shiftKey, ctrlKey, metaKey }: MouseEvent) => {
      const [from, to] = [item!, one].map((end) => plate.items.indexOf(end));
      const run = plate.items.slice(Math.min(from, to), Math.max(from, to) + 1);
      if (ctrlKey || metaKey) plate.toggle(one);
      else plate.select(...(shiftKey ? (from < to ? run.reverse() : run) : [one]));
    };
    const tick = html`<input
      type="checkbox"
      aria-label="Select ${nameOf(one)}"
      .checked=${live(selection.includes(one))}
      @change=${() => plate.toggle(one)}
    />`;
    return html`<div class="model ${one === item ? "last" : ""}">
      ${plate.items.length > 1 ? tick : nothing}
      <button aria-pressed=${selection.includes(one)} @click=${choose}>
        <span>${nameOf(one)}</span>${isCustomised(one) ? icon("sliders") : nothing}
        <small>${dimensions(sizeOf(plate.box(one)))}</small>
      </button>
    </div>`;
  };
  const reveal = (list: HTMLElement) => {
    const chosen = list.querySelector<HTMLElement>(".last")!;
    const least = chosen.offsetTop + chosen.offsetHeight - list.clientHeight;
    list.scrollTop = Math.max(least, Math.min(list.scrollTop, chosen.offsetTop));
  };
  const list = html`<section>
    ${
      item
        ? html`<div class="list" ${whenShown(item.id, reveal)}>${plate.items.map(entry)}</div>`
        : html`<p>There is nothing on the plate yet.</p>`
    }
    ${
      plate.items.length > 1
        ? html`<div class="counted">
            <small>${selection.length} of ${plate.items.length} selected</small>${act("all")}
          </div>`
        : nothing
    }
    <div class="buttons tight">${act("add")} ${act("copy")} ${act("copies")} ${act("remove")}</div>
  </section>`;
  if (!item)
    return project.plates.length > 1
      ? html`${list}
          <section class="all">${platePanel(app)}</section>`
      : list;

  return html`${list}
    <section>
      <div class="buttons pairs">${act("face")} ${act("orient")}</div>
      ${view.pickingFace ? button("Use the face in the middle of the view", () => viewport.clickCentre()) : nothing}
      <div class="buttons tight">${act("arrange")} ${act("split")} ${act("cut")} ${act("reset")}</div>
    </section>
    <section class="all">
      ${selection.length > 1 ? sharedSettings(app) : objectPanel(app, item)} ${platePanel(app)}
    </section>
    ${placing(app, selection)}`;
}

function placing({ plate, view, project }: App, items: Item[]) {
  const [size, position] = [sizeOf(plate.bounds(items)), plate.middleOf(items)];
  const percentOf = (item: Item) => 100 * Math.cbrt(Math.abs(determinant(item.transform ?? IDENTITY)));
  /** Nothing, where the items differ. */
  const common = (measure: (item: Item) => number) => {
    const [value, ...others] = new Set(items.map((item) => rounded(measure(item))));
    return others.length ? undefined : value;
  };
  const transform = (by: Matrix3) => (items.length > 1 ? plate.transformer(items)(by) : plate.transform(items, by));
  const along = (axis: number, value: number, rest: number) => vec3((i) => (i === axis ? value : rest));
  const resize = (axis: number, length: number) => {
    const factor = length / size[axis];
    transform(scaling(along(axis, factor, view.keepProportions ? factor : 1)));
  };
  const move = (axis: number) => (to?: number) => plate.move(items, position.with(axis, to ?? position[axis]) as Vec2);
  const turn = (axis: number) => transform(rotation(along(axis, 1, 0), (view.turn * Math.PI) / 180));
  const mirror = (axis: number) => transform(scaling(along(axis, -1, 1)));
  const rescale = (value: number) => {
    if (common(percentOf) !== undefined) transform(uniformScaling(value / percentOf(items[0])));
    else for (const item of items) plate.transform([item], uniformScaling(value / percentOf(item)));
  };
  const sink = (depth?: number) => plate.edit(items, () => ({ sink: depth || undefined }));
  const plates = [...project.plates.map(plateName), "A new plate"].map((label, i) => ({ value: String(i), label }));
  return html`<section>
    <div class="axes">
      <span>Position</span>
      ${axisFields("Position", position, move)}
      <small>mm</small>
      <span>Size</span>
      ${axisFields("Size", size, (axis) => positive((to) => resize(axis, to)))}
      <span>Rotate</span>
      ${AXES.map((name, i) => button(name, () => turn(i), { name: `Rotate about ${name}` }))}
      <span>Mirror</span>
      ${AXES.map((name, i) => button(name, () => mirror(i), { name: `Mirror in ${name}` }))}
    </div>
    ${row(
      "Rotate by",
      numberField("Rotate by", view.turn, (turn = 90) => view.set({ turn }), { unit: "°" }),
    )}
    ${row("Scale", numberField("Scale", common(percentOf), positive(rescale), { unit: "%" }))}
    ${row(
      "Keep proportions",
      toggle("Keep proportions", view.keepProportions, (keepProportions) => view.set({ keepProportions })),
    )}
    ${row(
      "Sink into the bed",
      numberField(
        "Sink into the bed",
        common((item) => item.sink ?? 0),
        sink,
        { unit: "mm" },
      ),
    )}
    ${row(
      "On plate",
      select("On plate", String(project.layout.current), plates, (index) => project.moveTo(items, Number(index))),
    )}
  </section>`;
}
