/** Projects as other slicers save them, made of boxes, and the zips that hold them. */

import { crc32, inflateRawSync } from "node:zlib";

export type Triple = [number, number, number];
/** From its least corner to its greatest. */
export type Box = [Triple, Triple];

/** A zip of files that are stored as they are. */
export function zip(files: Record<string, string | Buffer>): Buffer {
  const words = (...values: number[]) => Buffer.from(new Uint16Array(values).buffer);
  const longs = (...values: number[]) => Buffer.from(new Uint32Array(values).buffer);
  let [entries, directory] = [Buffer.alloc(0), Buffer.alloc(0)];
  for (const [path, content] of Object.entries(files)) {
    const [name, bytes] = [Buffer.from(path), Buffer.from(content)];
    const header = [words(20, 0, 0, 0, 33), longs(crc32(bytes), bytes.length, bytes.length), words(name.length, 0)];
    const place = [words(0, 0, 0), longs(0, entries.length)];
    directory = Buffer.concat([directory, longs(0x02014b50), words(20), ...header, ...place, name]);
    entries = Buffer.concat([entries, longs(0x04034b50), ...header, name, bytes]);
  }
  const count = Object.keys(files).length;
  const end = [longs(0x06054b50), words(0, 0, count, count), longs(directory.length, entries.length), words(0)];
  return Buffer.concat([entries, directory, ...end]);
}

/** The texts in a zip, by name. */
export function unzip(bytes: Buffer): Record<string, string> {
  const end = bytes.lastIndexOf("PK\x05\x06");
  const files: Record<string, string> = {};
  for (let at = bytes.readUInt32LE(end + 16), left = bytes.readUInt16LE(end + 10); left--;) {
    const [name, extra, comment] = [28, 30, 32].map((field) => bytes.readUInt16LE(at + field));
    const entry = bytes.readUInt32LE(at + 42);
    const start = entry + 30 + bytes.readUInt16LE(entry + 26) + bytes.readUInt16LE(entry + 28);
    const packed = bytes.subarray(start, start + bytes.readUInt32LE(at + 20));
    files[bytes.toString("utf8", at + 46, at + 46 + name)] = String(bytes[at + 10] ? inflateRawSync(packed) : packed);
    at += 46 + name + extra + comment;
  }
  return files;
}

/** The corners of each triangle of a box. Bit 0 of a corner's number is x, bit 1 is y and bit 2 is z. */
export const BOX_TRIANGLES = ["0231", "4576", "0154", "2673", "0462", "1375"].flatMap(([a, b, c, d]) => [
  [+a, +b, +c],
  [+a, +c, +d],
]);

export const cornerOf = (box: Box, corner: number) => [0, 1, 2].map((axis) => box[(corner >> axis) & 1][axis]);

function mesh(list: Box[], paint = ""): string {
  const corners = list.flatMap((box) => Array.from({ length: 8 }, (_, corner) => cornerOf(box, corner)));
  const faces = list.flatMap((_, i) => BOX_TRIANGLES.map((corners) => corners.map((corner) => 8 * i + corner)));
  const vertices = corners.map(([x, y, z]) => `<vertex x="${x}" y="${y}" z="${z}"/>`).join("");
  const triangles = faces.map(([a, b, c]) => `<triangle v1="${a}" v2="${b}" v3="${c}" ${paint}/>`).join("");
  return `<mesh><vertices>${vertices}</vertices><triangles>${triangles}</triangles></mesh>`;
}

function threeMf(application: string, objects: string[], built: number[], more: Record<string, string>): Buffer {
  const schemas = "http://schemas.microsoft.com/3dmanufacturing";
  const packaging = "http://schemas.openxmlformats.org/package/2006";
  return zip({
    "[Content_Types].xml": `<Types xmlns="${packaging}/content-types"/>`,
    "_rels/.rels": `<Relationships xmlns="${packaging}/relationships">
      <Relationship Target="/3D/3dmodel.model" Id="r" Type="${schemas}/2013/01/3dmodel"/></Relationships>`,
    "3D/3dmodel.model": `<model unit="millimeter" xmlns="${schemas}/core/2015/02">
      <metadata name="Application">${application}</metadata>
      <resources>${objects.map((body, i) => `<object id="${i + 1}" type="model">${body}</object>`).join("")}</resources>
      <build>${built.map((id) => `<item objectid="${id}"/>`).join("")}</build></model>`,
    ...more,
  });
}

const metadata = (values: Record<string, string>, type?: string) =>
  Object.entries(values)
    .map(([key, value]) => `<metadata ${type ? `type="${type}"` : ""} key="${key}" value="${value}"/>`)
    .join("");

interface PrusaObject {
  name: string;
  part: Box;
  settings?: Record<string, string>;
  /** Each with its `volume_type` and any settings. */
  volumes?: [Box, Record<string, string>][];
}

export function prusaProject(...objects: PrusaObject[]): Buffer {
  const volumesOf = ({ part, volumes = [] }: PrusaObject) => [
    [part, { volume_type: "ModelPart" }] as const,
    ...volumes,
  ];
  const config = objects.map((object, i) => {
    const volumes = volumesOf(object).map(
      ([, values], j) => `<volume firstid="${12 * j}" lastid="${12 * j + 11}">${metadata(values, "volume")}</volume>`,
    );
    const own = metadata({ name: object.name, ...object.settings }, "object");
    return `<object id="${i + 1}" instances_count="1">${own}${volumes.join("")}</object>`;
  });
  return threeMf(
    "PrusaSlicer-2.7.0",
    objects.map((object) => mesh(volumesOf(object).map(([box]) => box))),
    objects.map((_, i) => i + 1),
    { "Metadata/Slic3r_PE_model.config": `<config>${config.join("")}</config>` },
  );
}

interface BambuExtras {
  settings?: object;
  /** The height of a pause on the first plate. */
  pause?: number;
  painted?: boolean;
}

/** One box on each plate. */
export function bambuProject(plates: Box[], { settings, pause, painted }: BambuExtras = {}): Buffer {
  const objects = plates.flatMap((box, i) => [
    mesh([box], painted ? 'paint_color="8"' : ""),
    `<components><component objectid="${2 * i + 1}"/></components>`,
  ]);
  const built = plates.map((_, i) => 2 * i + 2);
  const config = built.map((id, i) => {
    const instance = metadata({ object_id: String(id), instance_id: "0" });
    return `<object id="${id}">${metadata({ name: `piece ${i + 1}` })}<part id="${id - 1}" subtype="normal_part"/></object>
      <plate>${metadata({ plater_id: String(i + 1) })}<model_instance>${instance}</model_instance></plate>`;
  });
  return threeMf("BambuStudio-01.09.00.00", objects, built, {
    "Metadata/model_settings.config": `<config>${config.join("")}</config>`,
    ...(settings && { "Metadata/project_settings.config": JSON.stringify(settings) }),
    ...(pause && {
      "Metadata/custom_gcode_per_layer.xml": `<custom_gcodes_per_layer><plate><plate_info id="1"/>
        <layer top_z="${pause}" type="1" extruder="1" gcode="M400 U1"/></plate></custom_gcodes_per_layer>`,
    }),
  });
}
