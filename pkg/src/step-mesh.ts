/** In a worker: runs occt-import-js on a STEP file, and judges what it gives. */

import type { Failure, Packed } from "./protocol.js";
import { modelXml, type NamedMesh } from "./step-xml.js";

/**
 * A chord strays at most 0.01 mm from its surface, which is within the default `resolution` of a path. However small
 * a hole is, it turns by at most a quarter of a radian from one facet to the next.
 */
const TESSELLATION = {
  linearUnit: "millimeter",
  linearDeflectionType: "absolute_value",
  linearDeflection: 0.01,
  angularDeflection: 0.25,
};

/** The little of occt-import-js that is used here. It has no typings of its own. */
type StartReader = (hooks: {
  print(line: string): void;
  printErr(line: string): void;
  instantiateWasm(imports: WebAssembly.Imports, receive: (instance: WebAssembly.Instance) => void): WebAssembly.Exports;
}) => Promise<{ ReadStepFile(bytes: Uint8Array, parameters: typeof TESSELLATION): Read }>;

type Read = { success: false } | { success: true; root: Assembly; meshes: Body[] };

interface Assembly {
  name: string;
  /** Indices of bodies. */
  meshes: number[];
  children: Assembly[];
}

/** A solid or a shell, in its place in the assembly. Its faces share no vertices. */
interface Body {
  name: string;
  attributes: { position: { array: number[] } };
  index: { array: number[] };
}

const refusal = (message: string): Failure => ({ code: "import", message, fix: null });
const damaged = (how: string): Failure => refusal(`the STEP file is damaged: ${how}. Download or export it again`);

/** The pieces of a 3MF model part with an object for each solid. `script` and `module` are the reader's two files. */
export async function meshStep(file: Packed, script: string, module: WebAssembly.Module): Promise<Packed[]> {
  const complaints: string[] = [];
  const complain = (line: string): void => void complaints.push(line);
  const reader = await starter(script)({
    print: complain,
    printErr: complain,
    instantiateWasm(imports, receive) {
      // A failure here is thrown to the reader, which rejects with it.
      const instance = new WebAssembly.Instance(module, imports);
      receive(instance);
      return instance.exports;
    },
  });
  const bytes = withoutByteOrderMark(file);
  let read: Read;
  try {
    read = reader.ReadStepFile(bytes, TESSELLATION);
  } catch {
    throw refusal("the STEP reader gave up on the file: it is damaged, or too complex. Export it as 3MF or STL");
  }
  const faulty = complaints.some((line) => line.includes(" ERR "));
  if (!read.success && faulty) throw damaged("its text cannot be read");
  const meshes = read.success ? named(read.root, read.meshes, "").filter(({ indices }) => indices.length > 0) : [];
  // The reader skips what it cannot parse. Only the shape can tell whether that mattered.
  if (faulty && !(meshes.length > 0 && meshes.every(isClosed))) throw damaged("some of its faces cannot be read");
  if (meshes.length === 0) throw refusal("the STEP file holds no solid or surface");
  return modelXml(meshes);
}

/** The script makes its own bindings from text, so running it from text asks no more of a Content-Security-Policy. */
function starter(script: string): StartReader {
  try {
    return new Function(`${script}\nreturn occtimportjs;`)() as StartReader;
  } catch (cause) {
    const why = cause instanceof EvalError ? "the Content-Security-Policy lacks 'unsafe-eval'" : String(cause);
    throw refusal(`the file is a STEP file, and its reader cannot be started: ${why}. Export it as 3MF or STL`);
  }
}

function withoutByteOrderMark(bytes: Uint8Array): Uint8Array {
  return bytes[0] === 0xef ? bytes.subarray(3) : bytes;
}

/** The bodies of an assembly. One with no name takes that of the nearest assembly round it. */
function named(assembly: Assembly, bodies: Body[], outerName: string): NamedMesh[] {
  const name = assembly.name || outerName;
  const own = assembly.meshes.flatMap((index) => bodies[index] ?? []);
  return [
    ...own.map((body) => ({
      name: body.name || name,
      positions: body.attributes.position.array,
      indices: body.index.array,
    })),
    ...assembly.children.flatMap((child) => named(child, bodies, name)),
  ];
}

/** Whether each edge is run as often one way as the other. Neighbouring faces agree exactly on their edge's points. */
function isClosed({ positions, indices }: NamedMesh): boolean {
  const point = (vertex: number): string =>
    positions
      .slice(3 * vertex, 3 * vertex + 3)
      .map(Math.fround)
      .join();
  const surplus = new Map<string, number>();
  for (let first = 0; first < indices.length; first += 3) {
    const corners = indices.slice(first, first + 3).map(point);
    corners.forEach((from, i) => {
      const to = corners[(i + 1) % 3] ?? from;
      const [edge, way] = from < to ? [`${from} ${to}`, 1] : [`${to} ${from}`, -1];
      if (from !== to) surplus.set(edge, (surplus.get(edge) ?? 0) + way);
    });
  }
  return [...surplus.values()].every((count) => count === 0);
}
