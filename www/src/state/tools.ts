/** Contours, moulds and exports of the selected model. Their results last until the plate changes. */

import type { Contour, ExportFormat, Mould, MouldOptions, Slicer, Triangles } from "isoslice";
import type { App } from "./app";
import { saveFile, stem } from "./files";
import { Latest } from "./latest";
import { nameOf, type Item } from "./layout";
import { surfaceOf } from "./opening";
import { centreOf } from "./space";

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

export class Tools {
  field: FieldName = "spheres";
  typedFormula = FIELDS.formula.formula();
  step = 2;
  /** Of exported layers, in mm. With none they are as thick as the print's. */
  thickness: number | undefined;
  mouldOptions: MouldOptions = { pitch: 10, diameter: 4, depth: 6, section: "teardrop" };

  contours: { item: Item; curves: Contour[] } | null = null;
  mould: (Mould & { item: Item; blocks: Triangles[] }) | null = null;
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
    const build = async (slicer: Slicer, signal: AbortSignal) => {
      const mould = await slicer.mould(this.app.choices.placement(item), { ...this.mouldOptions, signal });
      const blocks = mould.parts.map(({ stl, name }) => surfaceOf(slicer, stl, { name, signal }));
      return { ...mould, item, blocks: await Promise.all(blocks) };
    };
    this.#run(build, (mould) => this.#show({ mould }));
  }

  /** The mould's parts as files. */
  get mouldFiles(): File[] {
    const { item, parts } = this.mould!;
    return parts.map(({ name, stl }) => new File([stl], `${stem(nameOf(item))}-${stem(name)}.stl`));
  }

  /** Puts the mould on the plate, in place of the part. */
  sliceMould(): void {
    this.app.opener.openFiles(this.mouldFiles, "plate");
    this.app.view.show("preview");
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
