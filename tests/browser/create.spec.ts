/** Samples, fractals, formulas, contours and moulds. */

import {
  box,
  button,
  cli,
  drop,
  enter,
  expect,
  extent,
  field,
  FLAT,
  open,
  picture,
  save,
  sliced,
  test,
  write,
} from "./support";

test.beforeEach(({ page, site }) => page.goto(site));

/** Whether bytes are a whole binary STL file with some triangles in it. */
const isStl = (bytes: Buffer) => bytes.length > 84 && bytes.length === 84 + 50 * bytes.readUInt32LE(80);

test("a sample slices with no warning", FLAT, async ({ page }) => {
  await button(page, "Gear").click();
  expect(extent((await save(page)).text).size).toEqual([53, 53, 18]);
  await expect(page.locator(".notice")).toHaveCount(0);
});

test("a fractal follows its parameters, and its description can be saved and dropped back", async ({ page }) => {
  await button(page, "Create").click();
  await button(page, /Menger/)
    .first()
    .click();
  await button(page, "Plate").click();
  await enter(page, "Level, exactly", 1);
  await enter(page, "Size (mm), exactly", 27);
  const { text } = await save(page);
  // On a corner, less the lowest third of its diagonal.
  expect(extent(text).size[2]).toBe(31);
  expect((await picture(page)).cool).toBeGreaterThan(0.1);
  expect(isStl((await save(page, "Save as STL")).bytes)).toBe(true);

  const description = await save(page, "Save description");
  expect(JSON.parse(description.text)).toMatchObject({ solid: "menger", level: 1, size: 27 });
  await page.reload();
  await drop(page.locator("body"), description.name, description.text);
  expect((await save(page)).text).toBe(cli(description.name, description.text));
});

test("an equation is read as it is typed, with its mistakes, letters and controls", FLAT, async ({ page }) => {
  const reading = page.getByRole("group", { name: "How it was read" });
  await button(page, "Create").click();
  await button(page, "Your formula").click();
  await enter(page, "Size (mm), exactly", 20);
  await field(page, "Formula").fill("x² + sqr(y) = 1");
  await expect(page.locator("mark")).toHaveText("sqr");
  await expect(button(page, "Download")).toBeDisabled();
  await field(page, "Formula").fill("x² + y² + z² = −a");
  await expect(page.locator(".mistake")).toContainText("no surface");
  // A letter has its slider even while it leaves no surface.
  await enter(page, "a, exactly", -1);
  await expect(reading).toContainText("closed, so it is filled");
  await expect(page.locator("mark")).toHaveCount(0);

  await field(page, "Formula").fill("f(x,y) = 2xy");
  await expect(reading).toContainText("z = 2·x·y");
  await enter(page, "Range", 0.25);
  await expect(reading).toContainText("x from −0.25 to 0.25");
  const description = await save(page, "Save description");
  expect(JSON.parse(description.text)).toEqual({ solid: "equation", equation: "f(x,y) = 2xy", size: 20, range: 0.25 });
  expect((await save(page)).text).toBe(cli("equation", description.text));
});

test("an upright sponge is offered its corner in place of supports", FLAT, async ({ page }) => {
  await drop(page.locator("body"), "sponge.json", JSON.stringify({ solid: "menger", level: 2, size: 60 }));
  await expect(page.locator(".notice")).toContainText("mid-air");
  await expect(button(page, "Turn on supports")).toHaveCount(0);
  await button(page, "Stand it on a corner and cut it").click();
  expect(extent((await save(page)).text).size[2]).toBe(69);
  await expect(page.locator(".notice")).toHaveCount(0);
});

test("contours are drawn on the model, and they and the layers are exported", async ({ page }) => {
  await open(page, "cube.stl", box(10, 10, 10));
  await button(page, "Tools").click();
  await sliced(page);
  const plain = await picture(page);
  await button(page, "Draw contours").click();
  const { contours } = JSON.parse((await save(page, "Save JSON")).text);
  expect((await picture(page)).cool).toBeLessThan(plain.cool - 0.002);
  for (const { level, points } of contours as { level: number; points: number[][] }[]) {
    expect(Math.hypot(...points[0].map((value) => value - 5))).toBeCloseTo(level, 1);
  }
  expect((await save(page, "Save OBJ")).text).toMatch(/^l /m);
  const fine = (await save(page, "SVG layers")).text;
  expect(fine).toContain("<svg");
  await enter(page, "Sheet thickness", 2);
  expect((await save(page, "SVG layers")).text.length).toBeLessThan(fine.length / 4);
  expect((await save(page, "Stratasys SSL")).name).toBe("cube.ssl");
  expect(isStl((await save(page, "STL")).bytes)).toBe(true);
});

test("a mould is shown see-through, saved and sliced", async ({ page }) => {
  await open(page, "cube.stl", box(14, 14, 14));
  await button(page, "Tools").click();
  await enter(page, "Channel diameter", 30);
  await button(page, "Build the mould").click();
  await expect(page.getByRole("alert")).toContainText("30 mm wide");
  await enter(page, "Channel diameter", 4);
  await button(page, "Build the mould").click();
  expect(isStl((await save(page, "Save STL")).bytes)).toBe(true);
  // The cavity is warm and the channels are cool, and both are inside the block.
  const { warm, cool } = await picture(page);
  expect(Math.min(warm, cool)).toBeGreaterThan(0.003);
  // Download would save the part, which is not what is on screen.
  await expect(button(page, "Download")).toHaveCount(0);
  await button(page, "Slice the mould").click();
  await button(page, "Layer").click();
  await expect(page.locator(".title")).toContainText("cube-");
  expect(extent((await save(page)).text).size[0]).toBeGreaterThan(14 + 2 * 6);
});

test("a description opens together with the mesh that it names", FLAT, async ({ page }) => {
  const parts = [
    { solid: "mesh", file: "brick.stl" },
    {
      solid: "formula",
      expression: "x - 8",
      bounds: [
        [0, 0, 0],
        [30, 30, 30],
      ],
    },
  ];
  const files = [
    write("brick.stl", box(20, 10, 4)),
    write("cut.json", JSON.stringify({ solid: "intersection", parts })),
  ];
  await page.locator("input[type=file]").setInputFiles(files);
  expect(extent((await save(page)).text).size).toEqual([8, 10, 4]);
  await button(page, "Create").click();
  await field(page, "Formula").fill("x - yy");
  await expect(page.locator("mark")).toHaveText("yy");
  await field(page, "Formula").fill("x - 12");
  expect(extent((await save(page)).text).size).toEqual([12, 10, 4]);

  const loose = write("half.json", '{"solid": "mesh", "file": "brick.stl", /* half */ "scale": 0.5,}');
  await page.locator("input[type=file]").setInputFiles([files[0], loose]);
  await expect(page.locator(".title")).toHaveText("half.json");
  expect(extent((await save(page)).text).size).toEqual([10, 5, 2]);
});
