/** Contours, moulds and exports of the selected model. Their results last until the plate changes. */

import type { Contour, ExportFormat, Mould, MouldHalves, MouldOptions, Slicer, Triangles } from "isoslice";
import type { App } from "./app";
import { spilled } from "./arranging";
import { saveFile, stem } from "./files";
import { Latest } from "./latest";
import { nameOf, unplaced, type Item } from "./layout";
import { surfaceOf } from "./opening";
import { boxAround, centreOf, cornersOf, measure, type Box } from "./space";

const round = (value: number) => Number(value.toFixed(3));
const from = (axis: string, origin: number) =>
  round(origin) === 0 ? axis : `(${axis} ${origin < 0 ? "+" : "-"} ${Math.abs(round(origin))})`;

/** The ready-made fields. Each gives a formula from x, y and z as measured from the model's centre. */
export const FIELDS = {
  planes: { label: "Level planes", formula: () => "z" },
  tilted: { label: "Tilted planes", formula: () => "(x + z) / sqrt(2)" },
  cylinders: { label: "Cylinders", formula: (x, y) => `sqrt(${x}^2 + ${y}^2)` },
  spheres: { label: "Spheres", formula: (x, y, z) => `sqrt(${x}^2 + ${y}^2 + ${z}^2)` },
  cones: { label: "Cones", formula: (x, y) => `(z + sqrt(${x}^2 + ${y}^2)) / sqrt(2)` },
  geodesic: { label: "Even along the surface", formula: () => "geodesic" },
  formula: { label: "A formula", formula: () => "z + 3 * sin(x / 4)" },
} satisfies Record<string, { label: string; formula: (x: string, y: string, z: string) => string }>;

export type FieldName = keyof typeof FIELDS;

export type MouldLook = "inside" | "open" | "section" | "cooling" | "undercuts";

/** A mould and the way it is shown. It is replaced when that changes. */
export interface ShownMould extends Mould {
  item: Item;
  blocks: Triangles[];
  box: Box;
  /** What a mould of two halves has, and a plain block lacks. */
  two?: MouldHalves;
  look: MouldLook;
  /** The section's plane: the axis across it, and its place along that. */
  axis: 0 | 1;
  at: number;
}

export class Tools {
  field: FieldName = "spheres";
  typedFormula = FIELDS.formula.formula();
  step = 2;
  /** Of exported layers, in mm. With none they are as thick as the print's. */
  thickness: number | undefined;
  mouldKind: "halves" | "block" = "halves";
  mouldOptions: MouldOptions = { pitch: 10, diameter: 4, depth: 6, section: "teardrop" };

  contours: { item: Item; curves: Contour[] } | null = null;
  mould: ShownMould | null = null;
  readonly work = new Latest();

  constructor(private readonly app: App) {}

  clear(): void {
    this.work.abort();
    this.contours = this.mould = null;
    this.app.changed();
  }

  drawContours(item: Item): void {
    const [x, y, z] = centreOf(this.app.plate.box(item));
    const preset = FIELDS[this.field].formula(from("x", x), from("y", y), from("z", z));
    const field = this.field === "formula" ? this.typedFormula : preset;
    this.#run(
      (slicer, signal) => slicer.contours(this.app.choices.placement(item), { field, step: this.step, signal }),
      (curves) => this.#show({ contours: { item, curves } }),
    );
  }

  saveContours(format: "json" | "obj"): void {
    const { item, curves } = this.contours!;
    this.#save((slicer) => slicer.exportContours(curves, format), `${stem(nameOf(item))}-contours.${format}`);
  }

  buildMould(item: Item): void {
    const build = async (slicer: Slicer, signal: AbortSignal): Promise<Mould & Pick<ShownMould, "blocks" | "two">> => {
      const [placement, options] = [this.app.choices.placement(item), { ...this.mouldOptions, signal }];
      if (this.mouldKind === "halves") {
        const two = await slicer.mouldHalves(placement, options);
        const { halves, channels, notices } = two;
        return { parts: halves, channels, notices, blocks: halves.map(({ surface }) => surface), two };
      }
      const mould = await slicer.mould(placement, options);
      const blocks = mould.parts.map(({ stl, name }) => surfaceOf(slicer, stl, { name, signal }));
      return { ...mould, blocks: await Promise.all(blocks) };
    };
    this.#run(build, (mould) => {
      const box = boxAround(mould.blocks.flatMap(({ positions }) => cornersOf(measure(positions))));
      const look = mould.two?.undercuts.indices.length ? "undercuts" : "inside";
      this.#show({ mould: { ...mould, item, box, look, axis: 1, at: centreOf(box)[1] } });
    });
  }

  showMould(change: Partial<Pick<ShownMould, "look" | "axis" | "at">>): void {
    this.mould = { ...this.mould!, ...change };
    if (change.look) this.app.plate.framing++;
    this.app.view.show("plate");
  }

  /** The mould's parts as files. */
  get mouldFiles(): File[] {
    const { item, parts } = this.mould!;
    return parts.map(({ name, stl }) => new File([stl], `${stem(nameOf(item))}-${stem(name)}.stl`));
  }

  /** Puts the mould on the plate, in place of the part. Halves lie face up, and have settings of their own. */
  sliceMould(): void {
    const { opener, project, view } = this.app;
    const [{ two }, files] = [this.mould!, this.mouldFiles];
    if (two) {
      const laid = (item: Item, i: number) => ({
        ...unplaced(item),
        transform: two.halves[i].faceUp,
        settings: two.settings,
      });
      void opener
        .open(() => files.map((file) => ({ source: file, name: file.name })), { combine: (items) => items.map(laid) })
        .then((problem) => problem ?? project.tidy(spilled, [project.current]));
    } else opener.openFiles(files, "plate");
    view.show("preview");
  }

  exportModel(item: Item, format: ExportFormat): void {
    const { settings } = this.app.choices;
    this.#save(
      (slicer, signal) =>
        slicer.exportModel(this.app.choices.placement(item), format, settings, { signal, thickness: this.thickness }),
      `${stem(nameOf(item))}.${format}`,
    );
  }

  #show(result: Partial<Pick<Tools, "contours" | "mould">>): void {
    Object.assign(this, { contours: null, mould: null }, result);
    this.app.plate.framing++;
    this.app.view.show("plate");
  }

  #save(make: (slicer: Slicer, signal: AbortSignal) => Promise<Blob>, name: string): void {
    this.#run(make, (file) => saveFile(file, name));
  }

  #run<T>(work: (slicer: Slicer, signal: AbortSignal) => Promise<T>, done: (value: T) => void): void {
    const { app } = this;
    app.alert = null;
    const start = async (signal: AbortSignal) => work(await app.pool(), signal);
    void this.work.run(0, start, done, (error) => app.fail(error)).then(() => app.changed());
    app.changed();
  }
}
