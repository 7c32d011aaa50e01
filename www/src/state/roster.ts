/**
 * The class table: a row for each file that is open, sliced as if it were printed alone.
 *
 * The rows are read off the plates, so whatever changes a model or a setting shows in them. An outcome is kept under
 * all that it depends on, so a stale one is never shown or saved.
 */

import type { SliceResult } from "isoslice";
import type { App } from "./app";
import { arranged } from "./arranging";
import type { Target } from "./downloads";
import { Latest } from "./latest";
import { itemsOf, nameOf, newPlate, unplaced, type Item, type PlateData } from "./layout";
import { CLASS_SIZE } from "./opening";
import { asProblem, pageNotice, type Problem } from "./problem";
import { isEmpty } from "./settings";
import type { Limits } from "./sharing";

export interface Outcome {
  result?: SliceResult;
  problem?: Problem;
}

export interface Row {
  /** That of its first item. */
  id: number;
  /** The file's name, with the folders that tell it from the others. */
  file: string;
  /** Indexes the plate that it is on. */
  plate: number;
  /** Its items, as a plate of their own. */
  alone: PlateData;
  /** All that its outcome depends on, but for the shared settings. */
  key: string;
}

const fileOf = (item: Item) => item.file ?? nameOf(item);

/** The folders that all of some paths start with. */
function commonFolder([first = "", ...rest]: string[]): string {
  let folder = first.replace(/[^/]*$/, "");
  while (!rest.every((path) => path.startsWith(folder))) folder = folder.replace(/[^/]*\/$/, "");
  return folder;
}

/** Whether its items may be put among others'. Those of one file may touch on purpose, and a stop holds for a plate. */
const mingles = ({ alone }: Row) => alone.items.length === 1 && !alone.events.length && isEmpty(alone.settings);

export class Roster {
  shown = false;

  #rows: Row[] = [];
  /** The plates and the settings that the rows are of. */
  #of: [plates?: readonly PlateData[], settings?: string] = [];
  #outcomes = new Map<string, Outcome>();
  /** The ticks that the teacher has changed, by row. */
  #ticks = new Map<number, boolean>();
  #slicing = new Latest();
  #slicingKey = "";
  #plate = 0;

  constructor(private readonly app: App) {}

  /** How many files the models came from. */
  get files(): number {
    return new Set(itemsOf(this.app.project.layout).map(fileOf)).size;
  }

  get rows(): Row[] {
    const { project, choices } = this.app;
    const settings = JSON.stringify(choices.shared);
    if (project.plates === this.#of[0] && settings === this.#of[1]) return this.#rows;
    if (settings !== this.#of[1]) {
      this.#slicing.abort();
      this.#outcomes.clear();
    }
    this.#of = [project.plates, settings];
    this.#rows = this.#read();
    const keys = new Set(this.#rows.map((row) => row.key));
    this.#outcomes = new Map([...this.#outcomes].filter(([key]) => keys.has(key)));
    if (!keys.has(this.#slicingKey)) this.#slicing.abort();
    return this.#rows;
  }

  /** The class's caps if it has any, and otherwise those that the teacher has typed. */
  get limits(): Limits {
    return this.capped ? this.app.choices.rules! : this.app.sharing.limits;
  }

  get capped(): boolean {
    const { maxMinutes, maxGrams } = this.app.choices.rules ?? {};
    return !!(maxMinutes ?? maxGrams);
  }

  get pending(): Row[] {
    return this.rows.filter((row) => !this.#outcomes.has(row.key));
  }

  /** The rows that are to be printed. */
  get ticked(): (Row & { result: SliceResult })[] {
    return this.rows.filter((row) => this.isTicked(row)).map((row) => ({ ...row, result: this.outcome(row).result! }));
  }

  outcome(row: Row): Outcome {
    return this.#outcomes.get(row.key) ?? {};
  }

  excess(row: Row): ("time" | "weight")[] {
    const { result } = this.outcome(row);
    return result ? this.app.choices.excess(result.report, this.limits) : [];
  }

  canTick(row: Row): boolean {
    return !!this.outcome(row).result && !(this.capped && this.excess(row).length);
  }

  isTicked(row: Row): boolean {
    return this.canTick(row) && (this.#ticks.get(row.id) ?? !this.excess(row).length);
  }

  tick(row: Row, on: boolean): void {
    this.#ticks.set(row.id, on);
    this.app.changed();
  }

  show(shown = true): void {
    const { app } = this;
    [this.shown, this.#plate] = [shown, app.project.layout.current];
    app.listeners[shown ? "add" : "delete"](this.#keepUp);
    if (!shown) this.#slicing.abort();
    app.changed();
  }

  /** Says that so many files have just been opened together. */
  opened(files: number): void {
    if (files >= CLASS_SIZE && this.app.host === "page") this.show();
  }

  /** Leaves the table for a row's model. */
  visit(row: Row): void {
    const { project, plate, view } = this.app;
    this.show(false);
    project.show(row.plate);
    plate.select(row.alone.items[0]);
    view.set({ panel: "models" });
    view.show("plate");
  }

  addSupports(row: Row): void {
    const { project } = this.app;
    const supported = (item: Item) =>
      row.alone.items.some(({ id }) => id === item.id)
        ? { ...item, settings: { ...item.settings, enable_support: true } }
        : item;
    const plate = project.plates[row.plate];
    project.commit({ plates: project.plates.with(row.plate, { ...plate, items: plate.items.map(supported) }) });
  }

  saveEach(target: Target): void {
    const prints = this.ticked.map(({ file, result }) => ({ name: file, result }));
    this.app.downloads.each(prints, target);
  }

  /** Packs the ticked rows on as few plates as the bed and the class's caps allow, and takes the others off. */
  makePlates(): void {
    const { project, choices } = this.app;
    const { ticked } = this;
    const { maxMinutes = Infinity, maxGrams = Infinity } = choices.rules ?? {};
    // Together they take about as long as one after another, or less: small layers no longer wait to cool.
    const batches: { items: Item[]; seconds: number; grams: number }[] = [];
    for (const { alone, result } of ticked.filter(mingles)) {
      const { time_s, filament_g } = result.report;
      const batch =
        batches.find(({ seconds, grams }) => seconds + time_s <= 60 * maxMinutes && grams + filament_g <= maxGrams) ??
        batches[batches.push({ items: [], seconds: 0, grams: 0 }) - 1];
      batch.items.push(...alone.items);
      batch.seconds += time_s;
      batch.grams += filament_g;
    }
    const shared = batches.map(({ items }) => newPlate({ items }));
    const apart = ticked.filter((row) => !mingles(row)).map(({ alone }) => newPlate(alone));
    const left = this.rows.filter((row) => !this.isTicked(row)).map((row) => row.file);
    const message = `Left off the plates, until you press Undo (${left.join(", ")}).`;
    const notices = left.length ? [pageNotice("left_off", message)] : [];
    this.show(false);
    project.commit({ plates: [...shared, ...apart], current: 0, notices: [...project.layout.notices, ...notices] });
    project.tidy(arranged, shared);
  }

  #read(): Row[] {
    const { project, choices } = this.app;
    const folder = commonFolder(itemsOf(project.layout).map(fileOf));
    const rows = project.plates.flatMap((plate, index) =>
      [...new Set(plate.items.map(fileOf))].map((file): Row => {
        const own = plate.items.filter((item) => fileOf(item) === file);
        const isWhole = own.length === plate.items.length && own.length > 1;
        const alone = { ...plate, items: isWhole ? own : own.map(unplaced) };
        const key = JSON.stringify([own.map(({ id }) => id), { ...choices.plate(alone), name: undefined }]);
        return { id: own[0].id, file: file.slice(folder.length), plate: index, alone, key };
      }),
    );
    return rows.sort((a, b) => a.file.localeCompare(b.file, undefined, { numeric: true }));
  }

  /** Slices the rows one by one, while the table is on show. */
  readonly #keepUp = (): void => {
    const { app } = this;
    const { project, opener, choices } = app;
    if (project.busy || opener.loading.busy) return void (this.#plate = project.layout.current);
    if (this.files < 2 || project.layout.current !== this.#plate) return this.show(false);
    const [row] = this.pending;
    if (!row || this.#slicing.busy) return;
    const [plate, settings] = [choices.plate(row.alone), choices.shared];
    const keep = (outcome: Outcome) => {
      this.#outcomes.set(row.key, outcome);
      app.changed();
    };
    this.#slicingKey = row.key;
    void this.#slicing.run(
      0,
      async (signal) => (await app.pool()).slice(plate, settings, { signal }),
      (result) => keep({ result }),
      (error) => keep({ problem: asProblem(error) }),
    );
  };
}
