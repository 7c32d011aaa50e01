/** Ways to lay out the items of one plate. Each gives those that stay, and then those of each further plate. */

import type { Slicer } from "isoslice";
import type { App } from "./app";
import { unplaced, type Item, type PlateData } from "./layout";
import { asProblem } from "./problem";
import { cornersOf, encloses, shifted } from "./space";

export type Arrangement = (app: App, slicer: Slicer, plate: PlateData) => Promise<(readonly Item[])[]>;

/** Whether the slicer found no room. Any other refusal is left for the job to report. */
const lacksRoom = (work: Promise<unknown>): Promise<boolean> =>
  work.then(
    () => false,
    (error) => ["fit", "limit"].includes(asProblem(error).code),
  );

/** The items that fit the printer in no way, even alone. */
export async function misfits({ choices }: App, slicer: Slicer, plate: PlateData): Promise<Item[]> {
  const found: Item[] = [];
  for (const item of plate.items) {
    if (await lacksRoom(slicer.arrangePlates([choices.placement(item)], choices.settingsOf(plate)))) found.push(item);
  }
  return found;
}

/** Everything afresh, turned where need be. What fits in no way gets a plate of its own, and holds up nothing else. */
export const arranged: Arrangement = async (app, slicer, plate) => {
  const { choices } = app;
  const pack = async (items: readonly Item[]) => {
    if (!items.length) return [];
    const plates = await slicer.arrangePlates(items.map(choices.placement), choices.settingsOf(plate));
    return plates.map((objects) =>
      objects
        .sort((a, b) => a.index - b.index)
        .map(({ index, position, transform, sink }) => ({ ...items[index], position, transform, sink })),
    );
  };
  try {
    return await pack(plate.items);
  } catch (error) {
    const alone = await misfits(app, slicer, plate);
    if (!alone.length) throw error;
    const rest = await pack(plate.items.filter((item) => !alone.includes(item)));
    return [...rest, ...alone.map((item) => [unplaced(item)])];
  }
};

/** Items with a place keep it. Those without one stay as far as there is room. */
export const spilled: Arrangement = async (app, slicer, plate) => {
  const { choices } = app;
  const crowded = async (items: readonly Item[]) =>
    items.length > 1 && lacksRoom(slicer.arrange(items.map(choices.placement), choices.settingsOf(plate)));
  const loose = plate.items.filter((item) => !item.position);
  if (!loose.length || !(await crowded(plate.items))) return [plate.items];
  if (loose.length === plate.items.length) return arranged(app, slicer, plate);
  const staying = plate.items.filter((item) => item.position);
  for (const item of loose) if (!(await crowded([...staying, item]))) staying.push(item);
  const items = loose.filter((item) => !staying.includes(item));
  return [staying, ...(await arranged(app, slicer, { ...plate, items }))];
};

/** Items keep their places among each other, round the middle of the bed. */
export const centred: Arrangement = async ({ choices }, slicer, plate) => {
  const placed = plate.items.filter((item) => item.position);
  if (!placed.length) return [plate.items];
  if (plate.items.length === 1) return [plate.items.map(unplaced)];
  const places = await slicer.centre(placed.map(choices.placement), choices.settingsOf(plate)).catch(() => null);
  return [places ? plate.items.map((item) => ({ ...item, position: places[placed.indexOf(item)] })) : plate.items];
};

/** For another bed: centred if that fits, and otherwise afresh. */
export const refitted: Arrangement = async (app, slicer, plate) => {
  const bed = (await slicer.resolveSettings(app.choices.settingsOf(plate)).catch(() => null))?.printable_area;
  if (!bed) return [plate.items];
  const [items] = await centred(app, slicer, plate);
  const onBed = (item: Item) =>
    cornersOf(shifted(app.plate.box(item), app.plate.offset(item))).every(([x, y]) => encloses(bed, [x, y]));
  const fits = items.every((item) => !item.position || onBed(item));
  return (fits ? spilled : arranged)(app, slicer, { ...plate, items });
};
