/** TypeScript that was written for release 0.1.0 still compiles. This file is checked, and never run. */

import { catalog, createSlicer, MOVE, ROLES, SlicerError } from "isoslice";
import type * as iso from "isoslice";
import type { IsoSlicerElement, IsoSlicerEvents } from "isoslice/element";

const description: iso.SolidDescription = { solid: "menger", level: 2 };
const settings: iso.Settings = { version: 1, printer: "prusa-mk4", material: "pla", seam_position: "back" };
const transform: iso.Matrix3 = [1, 0, 0, 0, 1, 0, 0, 0, 1];
const position: iso.Vec2 = [60, 60];

export async function program(bytes: iso.Bytes, cancellable: iso.Cancellable): Promise<unknown[]> {
  const start: iso.SlicerOptions = { workers: 2, wasm: "isoslice.wasm", workerUrl: "worker.js" };
  const slicer: iso.Slicer = await createSlicer(start);
  const source: iso.Source = description;
  const reading: iso.LoadOptions = { ...cancellable, name: "sponge", files: { part: bytes } };
  const [model]: iso.Model[] = await slicer.load(source, reading);
  const info: iso.ModelInfo = model.info;
  const size: iso.Vec3 = info.size;
  const placement: iso.Placement = { model, transform, position };

  const roles: iso.Role[] = [];
  const slicing: iso.SliceOptions = {
    date: new Date(),
    onProgress: ({ stage, fraction }: iso.Progress) => console.log(stage, fraction.toFixed(2)),
    onLayer: ({ moves }: iso.Layer) => roles.push(ROLES[moves[MOVE.tag] % MOVE.roles]),
  };
  const result: iso.SliceResult = await slicer.slice([placement], settings, slicing);
  const report: iso.Report = result.report;
  const notices: iso.Notice[] = report.notices;

  const steps: iso.Explanation = await slicer.explain([placement], settings, 0, cancellable);
  const rings: iso.Rings = steps.section;
  const levels: iso.ContourOptions = { field: "z", step: 2, tolerance: 0.1 };
  const contours: iso.Contour[] = await slicer.contours(placement, levels);
  const sizes: iso.MouldOptions = { pitch: 8, diameter: 3, depth: 5, section: "teardrop_down", parting: 4 };
  const mould: iso.Mould = await slicer.mould(placement, sizes);
  const surface: iso.Triangles = mould.channels;
  const [format, sheets]: [iso.ExportFormat, iso.ExportOptions] = ["svg", { thickness: 3 }];
  const file: Blob = await slicer.exportModel(placement, format, settings, sheets);
  const problem: iso.FormulaProblem | null = await slicer.checkFormula("x");
  const height: number = (await slicer.resolveSettings(settings)).layer_height;
  return [size, notices, rings, contours, surface, file, problem, height];
}

export function advice(error: unknown): [iso.ErrorCode, number | string] | null {
  if (!(error instanceof SlicerError) || !error.fix) return null;
  const fix: iso.Fix = error.fix;
  return [error.code, "scale" in fix ? fix.scale : fix.setting.key];
}

export function listed({ settings, printers, gallery }: iso.Catalog = catalog): unknown[] {
  const [setting, printer, entry]: [iso.SettingInfo, iso.PrinterInfo, iso.GalleryEntry] = [
    settings[0],
    printers[0],
    gallery[0],
  ];
  const value: iso.SettingValue = setting.default;
  return [value, printer.needs_vendor_gcode, entry.parameters];
}

export async function embedded(): Promise<iso.SliceResult | null> {
  const element: IsoSlicerElement = document.createElement("iso-slicer");
  element.addEventListener("iso-load", ({ detail }) => console.log(detail.models[0].name));
  element.addEventListener("iso-progress", ({ detail }) => console.log(detail.fraction));
  element.addEventListener("iso-sliced", ({ detail }) => console.log(detail.report.layers));
  element.addEventListener("iso-error", ({ detail }) => console.log(detail satisfies IsoSlicerEvents["iso-error"]));
  element.settings = settings;
  await element.load(description, "sponge");
  element.cancel();
  await element.slice();
  await element.download();
  return element.result;
}
