// Jobs so large that a file is read and cut in parts, and that its G-code is handed over in several Blobs.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { createSlicer } from "isoslice";

import { ball } from "../../benches/models.mjs";

const slicers = await Promise.all([1, 3].map((workers) => createSlicer({ workers })));
after(() => slicers.forEach((slicer) => slicer.dispose()));

const fine = ball(120_000, 8);

test("a large STL gives the same G-code whole, in parts, as a Blob and a second time", async () => {
  // With a byte after its last facet, it is read whole.
  const sources = [new Blob([fine, "\n"]), fine, new Blob([fine]), fine];
  const texts = [];
  for (const slicer of slicers) {
    for (const source of sources) texts.push(await (await slicer.slice(source, {}, { name: "ball" })).gcode.text());
  }
  assert.equal(new Set(texts).size, 1);
});

test("a large STL that ends in zeros is refused as cut short", async () => {
  const stopped = ball(130_000, 8).fill(0, -50_000);
  await assert.rejects(slicers[1].load(stopped), { code: "import", message: /ends in zeros/ });
});

test("each layer of a long print has its own lines, whenever they are asked for", async () => {
  const [layers, early] = [[], new Map()];
  const onLayer = (layer) => {
    layers[layer.index] = layer;
    if (layer.index % 50 === 0) early.set(layer.index, layer.gcode);
  };
  const { gcode } = await slicers[1].slice(
    { solid: "menger", level: 4, size: 81 },
    { layer_height: 0.13 },
    { onLayer },
  );
  assert.ok(gcode.size > 125e6, `${gcode.size} bytes`);
  const whole = await gcode.text();
  assert.equal(gcode.type, "text/x-gcode");
  let at = 0;
  for (const layer of layers) {
    const text = await (early.get(layer.index) ?? layer.gcode).text();
    at = whole.indexOf(";LAYER_CHANGE", at);
    assert.ok(text.endsWith("\n") && whole.startsWith(text, at), `layer ${layer.index}`);
    at += text.length;
  }
});
