/** Writes meshes as the model part of a 3MF, which the core reads without its zip. */

import type { Packed } from "./protocol.js";

export interface NamedMesh {
  name: string;
  /** x, y and z of each point, in millimetres. */
  positions: number[];
  /** Three points for each triangle. */
  indices: number[];
}

/** Text is encoded in pieces of about this many characters, since a whole model may be longer than a string can be. */
const PIECE = 1 << 20;

/** Decimals of a millimetre: finer than the core's fixed point. */
const DECIMALS = 6;

export function modelXml(meshes: NamedMesh[]): Packed[] {
  const [encoder, pieces] = [new TextEncoder(), [] as Packed[]];
  let text = "";
  for (const line of lines(meshes)) {
    text += `${line}\n`;
    if (text.length < PIECE) continue;
    pieces.push(encoder.encode(text));
    text = "";
  }
  return [...pieces, encoder.encode(text)];
}

function* lines(meshes: NamedMesh[]): Generator<string> {
  yield '<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"><resources>';
  for (const [index, { name, positions, indices }] of meshes.entries()) {
    yield `<object id="${index + 1}" type="model" name="${escaped(name || `Solid ${index + 1}`)}"><mesh><vertices>`;
    for (let at = 0; at < positions.length; at += 3) {
      const [x, y, z] = positions.slice(at, at + 3).map((length) => Number(length.toFixed(DECIMALS)));
      yield `<vertex x="${x}" y="${y}" z="${z}"/>`;
    }
    yield "</vertices><triangles>";
    for (let at = 0; at < indices.length; at += 3) {
      yield `<triangle v1="${indices[at]}" v2="${indices[at + 1]}" v3="${indices[at + 2]}"/>`;
    }
    yield "</triangles></mesh></object>";
  }
  yield "</resources><build>";
  for (const index of meshes.keys()) yield `<item objectid="${index + 1}"/>`;
  yield "</build></model>";
}

/** XML has no way to write a control code. */
function escaped(name: string): string {
  return name.replace(/\p{Cc}/gu, " ").replace(/[<>&"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}
