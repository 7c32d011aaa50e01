// Reading any slicer's G-code.

import assert from "node:assert/strict";
import { test } from "node:test";
import { deflateSync } from "node:zlib";

import { createSlicer, isGcode, MOVE, readGcode, ROLES } from "isoslice";

import { gear } from "../../benches/models.mjs";

const AREA = (Math.PI * 1.75 ** 2) / 4;
const near = (value, expected, within = 1e-3) =>
  assert.ok(Math.abs(value - expected) <= within, `${value}, ${expected}`);
const read = (text) => readGcode(text.replaceAll("|", "\n"));

/** A layer's moves that lay plastic. */
function beads({ moves }) {
  const all = Array.from({ length: moves.length / MOVE.stride }, (_, i) => {
    const { x, y, width, speed, tag } = Object.fromEntries(
      Object.entries(MOVE).map(([key, offset]) => [key, moves[i * MOVE.stride + offset]]),
    );
    return { x, y, width, speed, role: ROLES[tag % MOVE.roles], line: Math.floor(tag / MOVE.roles) };
  });
  return all.filter(({ role }) => !role.endsWith("travel"));
}

test("our own G-code reads back as the layers that were sliced, with its comments or without", async (t) => {
  const slicer = await createSlicer({ workers: 1 });
  t.after(() => slicer.dispose());
  for (const settings of [
    { use_relative_e_distances: true },
    { use_relative_e_distances: false, enable_arc_fitting: true },
  ]) {
    const sliced = [];
    const onLayer = (layer) => (sliced[layer.index] = layer);
    const { gcode, report } = await slicer.slice(gear(8, 2, 10), { ...settings, z_hop: 0.4 }, { onLayer });
    const [file, bare] = [await readGcode(gcode), await readGcode((await gcode.text()).replace(/;.*/g, ""))];
    assert.deepEqual([file.layers.length, file.hasRoles, bare.hasRoles], [report.layers, true, false]);
    near(file.time_s, report.time_s, 1);
    for (const layer of sliced.slice(1)) {
      const [theirs, plain] = [file, bare].map(({ layers }) => layers.at(layer.index - sliced.length));
      for (const each of [theirs, plain]) for (const key of ["z", "height"]) near(each[key], layer[key]);
      const roles = (layer) => new Set(beads(layer).map(({ role }) => role));
      assert.deepEqual(roles(theirs), roles(layer));
      // With no comment to say so, a round strand reads as a flat bead of the same plastic.
      const last = beads(layer).at(-1);
      if (last.role === "bridge") last.width *= (Math.PI * last.width) / (4 * layer.height);
      for (const key of ["x", "y", "width"]) near(beads(plain).at(-1)[key], last[key], 0.03);
    }
    assert.equal(await new Blob(file.layers.map((layer) => layer.gcode)).text(), await gcode.text());
  }
});

test("one square is the same however it is written", async () => {
  const ways = [
    "G1 X10 Y10 Z.2 F600|G1 X20 E1|G1 Y20 E2|G1 E1|G1 E2|G92 E0|G1 X10 E1|G1 Y10 E2",
    "M83|G0 X10 Y10 Z0.2 F600|N7 G01 X20 E1*33|g1y20e1|G10|G11|G1 X10 (X99) E1 ; X99|G1 Y 10 E+1.",
    "G28|G91\r\nG1 X10 Y10 Z.2 F600\rG1 X10 E1|G1 Y10 E1|M117 G1 X5 E5|G1 X-10 E1|G1 Y-10 E1",
    "M83|G1 X10 Y10 Z.2 F600|G92 X0 Y0|G1 X10 E1|G1 Y10 E1|G29.1 Z4|G1 X0 E1|G1 Y0 E1",
  ];
  for (const way of ways) {
    const { layers, volume_mm3 } = await read(way);
    assert.deepEqual(beads(layers[0]).map(({ x, y }) => `${x} ${y}`).join(), "20 10,20 20,10 20,10 10", way); // prettier-ignore
    near(volume_mm3, 4 * AREA);
    for (const { width, speed } of beads(layers[0])) near(width * speed, AREA / 0.2);
  }
});

test("arcs go the right way round, and a spiral has heights", async () => {
  const arcs = { "G2 X20 Y0 I10": [0, 10], "G3 X20 Y0 R10": [-10, 0], "G2 X10 Y10 R10": [0, 10], "G3 X10 Y10 R-10": [-10, 10], "G2 I10": [-10, 10] }; // prettier-ignore
  for (const [arc, [low, high]] of Object.entries(arcs)) {
    const points = beads((await read(`G1 Z.2|${arc} E1`)).layers[0]);
    for (const { x, y } of points) near(Math.hypot(x - 10, y), 10);
    near(Math.min(0, ...points.map(({ y }) => y)), low, 0.02);
    near(Math.max(0, ...points.map(({ y }) => y)), high, 0.02);
  }
  const turns = [0.2, 0.4, 0.6, 0.8, 1].map((z) => `G2 I10 Z${z} E1`);
  const { layers } = await read(`M83|G1 Z.2|${turns.join("|")}`);
  near(layers.at(-1).z, 1);
  assert.ok(layers.length >= 4 && layers.length <= 6, `${layers.length} layers`);
  assert.equal(layers.at(-1).heights.length, layers.at(-1).moves.length / MOVE.stride);
});

test("each slicer's comments give its layers and roles, and a bead knows its line", async () => {
  const dialects = [
    [";LAYER_CHANGE", ";TYPE:External perimeter", ";TYPE:Internal infill", ";TYPE:Support material interface"],
    ["; CHANGE_LAYER", "; FEATURE: Outer wall", "; FEATURE: Sparse infill", "; FEATURE: Support interface"],
    [";LAYER:0", ";TYPE:WALL-OUTER", ";TYPE:FILL", ";TYPE:SUPPORT-INTERFACE"],
    ["; layer 1, Z = 0.2", "; feature outer perimeter", "; feature infill", "; feature dense support"],
  ];
  for (const [mark, ...types] of dialects) {
    const layer = (z) => `${mark}|G1 X0 Z${z}|${types.map((type, i) => `${type}|G1 X${i + 1} E.1`).join("|")}`;
    const { layers } = await read(`; größer|M83|G1 Z.3|G1 Y50 E9|${layer(0.2)}|${layer(0.5)}`);
    assert.deepEqual(layers.map(({ height }) => height.toFixed(2)), ["0.20", "0.30"]); // prettier-ignore
    assert.deepEqual(beads(layers[0]).map(({ role }) => role), ["outer_wall", "sparse_infill", "support_interface"]); // prettier-ignore
    for (const each of layers) assert.equal((await each.gcode.text()).split("\n")[beads(each)[1].line], "G1 X2 E.1");
  }
});

test("binary G-code is unpacked", async () => {
  const block = (type, compression, encoding, data) => {
    const header = Buffer.from(new Uint16Array([type, compression, 0, 0, data.length, 0, encoding]).buffer);
    return Buffer.concat([header, data]);
  };
  // MeatPack with no spaces: "G1Z.2\nG1X11111E1\n". Heatshrink gives the second pair of ones as a copy of the first.
  const meat = [255, 255, 251, 255, 255, 247, 0x1d, 0xaf, 90, 0xc2, 0x1d, 0x1e, 0x11, "copy", 0x1b, 0x0c];
  const bits = meat.map((byte) => (byte === "copy" ? "0".repeat(17) : (256 + byte).toString(2))).join("");
  const shrunk = Buffer.from(bits.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, "0"), 2)));
  const file = Buffer.concat([
    Buffer.from("GCDE\x01\0\0\0\0\0"),
    block(0, 1, 0, deflateSync("Producer=Some Slicer 2\n")),
    block(1, 3, 2, shrunk),
  ]);
  const { layers, slicer } = await readGcode(file);
  assert.equal(slicer, "Some Slicer 2");
  assert.match(await layers[0].gcode.text(), /\nG1 Z.2\nG1 X11111 E1\n$/);
  assert.equal(await isGcode(file), true);
  await assert.rejects(readGcode(file.subarray(0, -3)), { code: "import", message: /damaged/ });
});

test("what is no G-code is refused, and a long read lets other work run and can be cancelled", async () => {
  for (const file of ["", "Dear diary", "PK\x03\x04 torn", gear(6, 1, 8)]) {
    assert.equal(await isGcode(file), false);
    await assert.rejects(readGcode(file), { code: "import" });
  }
  const stop = new AbortController();
  const onProgress = () => setTimeout(() => stop.abort());
  const long = "M83\n" + "G1 X1 E1\nG1 X2 E1\n".repeat(1e6);
  await assert.rejects(readGcode(long, { signal: stop.signal, onProgress }), { name: "AbortError" });
});
