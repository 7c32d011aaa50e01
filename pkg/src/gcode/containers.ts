/** Getting G-code's text out of what it is shipped in: a zip (`.gcode.3mf`, `.ufp`), or Prusa's binary G-code. */

import { SlicerError } from "../error.js";

type Packed = Uint8Array<ArrayBuffer>;

/** No text may unpack to more bytes than this. */
export const MOST_BYTES = 2 ** 30;

const bytesOf = async (blob: Blob): Promise<Packed> => new Uint8Array(await blob.arrayBuffer());
const viewOf = async (blob: Blob): Promise<DataView> => new DataView(await blob.arrayBuffer());

export const tooBig = (): SlicerError => new SlicerError("limit", "the G-code is too long to be shown");

async function inflate(packed: Blob, format: CompressionFormat): Promise<Blob> {
  const reader = packed.stream().pipeThrough(new DecompressionStream(format)).getReader();
  const parts: Packed[] = [];
  for (let size = 0, part = await reader.read(); !part.done; part = await reader.read()) {
    if ((size += part.value.length) > MOST_BYTES) throw tooBig();
    parts.push(part.value);
  }
  return new Blob(parts);
}

/** Each G-code text in a file, as the function that unpacks it. `breathe` is awaited between pieces of work. */
export async function textsIn(file: Blob, breathe: () => Promise<void>): Promise<(() => Promise<Blob>)[]> {
  const mark = await file.slice(0, 4).text();
  if (mark === "PK\x03\x04") return zipped(file);
  return [mark === "GCDE" ? () => fromBlocks(file, breathe) : () => Promise.resolve(file)];
}

/** A zip's last record is 22 bytes and a comment. */
const ZIP_END = { mark: 0x06054b50, size: 22, reach: 22 + 0xffff };

async function zipped(file: Blob): Promise<(() => Promise<Blob>)[]> {
  const tail = await viewOf(file.slice(-ZIP_END.reach));
  let end = tail.byteLength - ZIP_END.size;
  while (tail.getUint32(end, true) !== ZIP_END.mark) end--;
  const [length, start] = [tail.getUint32(end + 12, true), tail.getUint32(end + 16, true)];
  const list = await viewOf(file.slice(start, start + length));
  const found: { name: string; unpack: () => Promise<Blob> }[] = [];
  for (let at = 0; at < list.byteLength;) {
    const word = (field: number): number => list.getUint16(at + field, true);
    const name = new TextDecoder().decode(new Uint8Array(list.buffer, at + 46, word(28)));
    const [deflated, size, entry] = [word(10) !== 0, list.getUint32(at + 20, true), list.getUint32(at + 42, true)];
    const unpack = async (): Promise<Blob> => {
      const header = await viewOf(file.slice(entry, entry + 30));
      const data = entry + 30 + header.getUint16(26, true) + header.getUint16(28, true);
      const packed = file.slice(data, data + size);
      return deflated ? inflate(packed, "deflate-raw") : packed;
    };
    if (/\.gcode$/i.test(name) && !name.startsWith("__MACOSX/")) found.push({ name, unpack });
    at += 46 + word(28) + word(30) + word(32);
  }
  return found.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true })).map(({ unpack }) => unpack);
}

const BLOCK = { gcode: 1, thumbnail: 5 };
const COMPRESSION = { none: 0, deflate: 1, heatshrink11: 2 };

/** Binary G-code as text. Its tables of settings become comments, as in the text that the same slicer writes. */
async function fromBlocks(file: Blob, breathe: () => Promise<void>): Promise<Blob> {
  const checksum = (await viewOf(file.slice(0, 10))).getUint16(8, true) ? 4 : 0;
  const [tables, code]: [string[], string[]] = [[], []];
  for (let at = 10, total = 0; at < file.size; await breathe()) {
    const header = await viewOf(file.slice(at, at + 14));
    const [type, compression] = [header.getUint16(0, true), header.getUint16(2, true)];
    const parameters = compression === COMPRESSION.none ? 8 : 12;
    const start = at + parameters + (type === BLOCK.thumbnail ? 6 : 2);
    const end = start + header.getUint32(parameters - 4, true);
    if (end > file.size) throw new RangeError("a block is cut short");
    at = end + checksum;
    if (type === BLOCK.thumbnail) continue;
    const packed = file.slice(start, end);
    let bytes = await bytesOf(compression === COMPRESSION.deflate ? await inflate(packed, "deflate") : packed);
    if (compression > COMPRESSION.deflate) bytes = unshrink(bytes, compression === COMPRESSION.heatshrink11 ? 11 : 12);
    if ((total += bytes.length) > MOST_BYTES) throw tooBig();
    const text = header.getUint16(parameters, true) ? unpackMeat(bytes) : new TextDecoder().decode(bytes);
    if (type === BLOCK.gcode) code.push(text);
    else tables.push(text.replace(/^([^=\n]*)=/gm, "; $1 = "));
  }
  return new Blob([...tables, ...code]);
}

/** Heatshrink: a 1 bit and a byte, or a 0 bit, a distance back and a length of 4 bits. Both are stored less one. */
function unshrink(bytes: Packed, windowBits: number): Packed {
  const out: number[] = [];
  let at = 0;
  const bits = (count: number): number => {
    let value = 0;
    for (const end = at + count; at < end; at++) value = (value << 1) | (((bytes[at >> 3] ?? 0) >> (7 - (at & 7))) & 1);
    return value;
  };
  // Fewer bits than any item has are padding.
  while (at + 9 <= 8 * bytes.length) {
    if (bits(1)) out.push(bits(8));
    else for (let back = bits(windowBits) + 1, left = bits(4) + 1; left > 0; left--) out.push(out.at(-back) ?? 0);
  }
  return new Uint8Array(out);
}

/** What MeatPack's half bytes stand for. The sixteenth says that the character follows whole. */
const MEAT = { spaced: "0123456789. \nGX", unspaced: "0123456789.E\nGX" };
/** Each comes after two bytes of 255. */
const MEAT_SWITCH = { on: 251, off: 250, reset: 249, dropSpaces: 247, keepSpaces: 246 };

function unpackMeat(bytes: Packed): string {
  const out: number[] = [];
  let [packing, table] = [false, MEAT.spaced];
  for (let at = 0; at < bytes.length;) {
    const byte = bytes[at++] as number;
    if (byte === 255 && bytes[at] === 255) {
      const command = bytes[at + 1];
      at += 2;
      if (command === MEAT_SWITCH.on) packing = true;
      if (command === MEAT_SWITCH.off || command === MEAT_SWITCH.reset) packing = false;
      if (command === MEAT_SWITCH.dropSpaces) table = MEAT.unspaced;
      if (command === MEAT_SWITCH.keepSpaces) table = MEAT.spaced;
    } else if (!packing) out.push(byte);
    else {
      // After the end of a line, the other half is padding.
      const halves = table[byte & 15] === "\n" ? [byte & 15] : [byte & 15, byte >> 4];
      for (const half of halves) out.push(half < table.length ? table.charCodeAt(half) : (bytes[at++] ?? 0));
    }
  }
  // Lines of an odd length may be padded with an empty one.
  const text = new TextDecoder().decode(new Uint8Array(out)).replace(/\n\n+/g, "\n");
  return text.replace(/^G\d[^ ;\n]*/gm, (words) => words.replace(/(?!^)[A-Z]/g, " $&"));
}
