/** Someone opens the page and brings a model. */

import { unzip } from "./fixtures";
import {
  box,
  boxes,
  button,
  canvas,
  choose,
  cli,
  drop,
  enter,
  expect,
  extent,
  field,
  FLAT,
  isoslice,
  open,
  picture,
  redraws,
  save,
  sliced,
  STEP,
  test,
  write,
} from "./support";

test.beforeEach(({ page, site }) => page.goto(site));

test("a dropped model is drawn, and downloads as the command line's bytes", async ({ page }) => {
  expect((await picture(page)).warm).toBe(0);
  await expect(button(page, "Download")).toBeDisabled();
  await drop(page.locator("body"), "step.stl", STEP);
  await sliced(page);
  expect((await picture(page)).warm).toBeGreaterThan(0.1);
  await expect(field(page, "Layer")).toHaveValue("30");
  await redraws(page, () => field(page, "Layer").fill("8"));

  await button(page, "Layer").click();
  expect((await picture(page)).warm).toBeGreaterThan(0.02);
  await redraws(page, () => field(page, "Layer").fill("24"));

  const { name, text } = await save(page);
  expect(name).toMatch(/^step_generic-marlin_PLA_\d+m\.gcode$/);
  expect(text).toBe(cli("step.stl", STEP));
});

test("a file that is no model gets a message, and the next one slices", FLAT, async ({ page }) => {
  const bad = { "empty.stl": "", "cut.stl": STEP.slice(0, 60), "notes.txt": "Dear diary, this is not a model." };
  for (const [name, content] of Object.entries(bad)) {
    await open(page, name, content);
    await expect(page.getByRole("alert")).toContainText(name);
    await expect(button(page, "Download")).toBeDisabled();
  }
  await open(page, "step.stl", STEP);
  expect((await save(page)).text).toBe(cli("step.stl", STEP));
  await expect(page.getByRole("alert")).toHaveCount(0);
});

test("a file name with HTML and a line break stays text", FLAT, async ({ page }) => {
  const name = "<img src=x onerror=alert(1)>\nM112 stop.stl";
  await open(page, name, "");
  await expect(page.getByRole("alert")).toContainText("<img src=x");
  await open(page, name, STEP);
  await button(page, "Models").click();
  await expect(page.locator(".list")).toContainText("<img src=x");
  await expect(page.locator("img")).toHaveCount(0);
  const file = await save(page);
  expect(file.name).not.toMatch(/[<>\n]/);
  expect(file.text).not.toMatch(/^\s*M112/m);
});

test("cancelling and quick changes leave nothing stale to download", FLAT, async ({ page }) => {
  await open(page, "step.stl", STEP);
  await sliced(page);
  // In the page itself, so that no job can finish between the change and the look at the button.
  const change = (density: number, cancel: boolean) =>
    field(page, "Infill density").evaluate(
      async (input: HTMLInputElement, { density, cancel }) => {
        input.value = String(density);
        input.dispatchEvent(new Event("input"));
        await Promise.resolve();
        const offered = !document.querySelector<HTMLButtonElement>(".summary .primary")!.disabled;
        if (cancel) document.querySelector<HTMLButtonElement>(".status button")!.click();
        return offered;
      },
      { density, cancel },
    );
  expect(await change(90, true)).toBe(false);
  await expect(page.getByRole("status").first()).toHaveText("Cancelled");
  await expect(button(page, "Download")).toBeDisabled();
  await button(page, "Slice").click();
  expect((await save(page)).text).toBe(cli("step.stl", STEP, "--set", "sparse_infill_density=90"));

  // The waits straddle the pause before a job starts, so that some changes land in the middle of one.
  for (const [i, wait] of [0, 195, 205, 215, 230, 260, 0].entries()) {
    expect(await change(11 + i, false)).toBe(false);
    await page.waitForTimeout(wait);
  }
  expect((await save(page)).text).toBe(cli("step.stl", STEP, "--set", "sparse_infill_density=17"));

  await enter(page, "Infill density", 150);
  await expect(page.getByRole("alert")).toContainText("“Infill density” must be");
  await expect(button(page, "Download")).toBeDisabled();
  await button(page, "Reset infill density").click();
  expect((await save(page)).text).toBe(cli("step.stl", STEP));
});

test("a wrong size is fixed in one click, and never unasked", FLAT, async ({ page }) => {
  await open(page, "inches.stl", box(1, 0.5, 0.25));
  await button(page, "Convert from inches").first().click();
  expect(extent((await save(page)).text).size).toEqual([25, 13, 6]);

  await open(page, "long.stl", box(600, 30, 6));
  await expect(page.getByRole("alert")).toContainText(/600.*220/);
  await expect(button(page, "Download")).toBeDisabled();
  await button(page, /^Scale to fit/).click();
  const [length] = extent((await save(page)).text).size;
  expect(length).toBeGreaterThan(180);
  expect(length).toBeLessThanOrEqual(220);
});

test("a warning leads to its layer and to its fix", FLAT, async ({ page }) => {
  // prettier-ignore
  await open(page, "floating.stl", boxes([[0, 0, 0], [10, 10, 6]], [[14, 0, 3], [24, 10, 6]]));
  await button(page, "Show layer 16").first().click();
  await expect(field(page, "Layer")).toHaveValue("16");
  await button(page, "Turn on supports").first().click();
  await expect(field(page, "Supports")).toBeChecked();
  expect((await save(page)).text).toContain(";TYPE:Support material");
});

test("the page recovers from a dead worker with its model and settings", FLAT, async ({ page }) => {
  await open(page, "step.stl", STEP);
  await sliced(page);
  for (const worker of page.workers()) {
    await worker.evaluate(() =>
      self.addEventListener("message", () => reportError(new RangeError("out of memory")), { capture: true }),
    );
  }
  await enter(page, "Infill density", 35);
  await expect(page.getByRole("alert")).toContainText("A worker stopped for lack of memory");
  await expect(async () => {
    if (await button(page, "Try again").isVisible()) await button(page, "Try again").click();
    await expect(button(page, "Download")).toBeEnabled({ timeout: 1000 });
  }).toPass();
  expect((await save(page)).text).toBe(cli("step.stl", STEP, "--set", "sparse_infill_density=35"));
});

test("choices are remembered, and an edit stays with its printer", FLAT, async ({ page }) => {
  await field(page, "Printer").selectOption("generic-klipper");
  await button(page, "Draft").click();
  await page.getByText("Infill pattern").click();
  await expect(page.getByRole("radio", { name: "Grid" })).toBeChecked();
  await expect(page.locator(".tiles .pattern path[d^=M]")).toHaveCount(await page.getByRole("radio").count());
  await page.getByText("Gyroid", { exact: true }).click();
  await enter(page, "Search all settings", "printable_height");
  await enter(page, "Build height", 123);

  await field(page, "Printer").selectOption("generic-marlin");
  await expect(field(page, "Build height")).toHaveValue("250");
  await field(page, "Printer").selectOption("generic-klipper");
  await page.reload();
  await open(page, "step.stl", STEP);
  const set = ["layer_height=0.28", "sparse_infill_pattern=gyroid", "printable_height=123"].flatMap((s) => [
    "--set",
    s,
  ]);
  expect((await save(page)).text).toBe(cli("step.stl", STEP, "--printer", "generic-klipper", ...set));
});

test("settings, printers and materials are exported and imported", FLAT, async ({ page }) => {
  await field(page, "Material").selectOption("petg");
  await enter(page, "Brim width", 3);
  await enter(page, "Search all settings", "printable_height");
  await enter(page, "Build height", 99);
  const [settings, printer, material] = [
    await save(page, "Export settings"),
    await save(page, "Export printer"),
    await save(page, "Export material"),
  ];
  expect(JSON.parse(printer.text)).toMatchObject({ version: 1, printable_height: 99 });
  expect(JSON.parse(material.text)).toMatchObject({ version: 1, material: "petg" });
  expect(printer.text + material.text).not.toContain("brim_width");

  await button(page, "Reset all").click();
  await field(page, "Material").selectOption("pla");
  await choose(page, "Import", write("printer.json", printer.text));
  await expect(field(page, "Build height")).toHaveValue("99");
  await expect(field(page, "Brim width")).toHaveValue("0");
  await choose(page, "Import", write("wrong.json", '{"layer_hieght": 0.1}'));
  await expect(page.getByRole("alert")).toContainText("layer_hieght");

  await drop(page.locator("body"), "settings.json", settings.text);
  await expect(field(page, "Brim width")).toHaveValue("3");
  await open(page, "step.stl", STEP);
  expect((await save(page)).text).toBe(cli("step.stl", STEP, "--settings", write("settings.json", settings.text)));
});

test("a printer and a material have the same keys as the core gives them", FLAT, async ({ page }) => {
  const exported = async (owner: string) => JSON.parse((await save(page, `Export ${owner}`)).text);
  const printer = JSON.parse(isoslice("profile", "--printer", "generic-marlin"));
  const forOnePrint = { pause_layers: undefined, filament_change_layers: undefined };
  expect(await exported("printer")).toEqual({ ...printer, ...forOnePrint, printer: "generic-marlin" });

  // This printer's thick filament must not go with the material to another.
  await field(page, "Printer").selectOption("ultimaker-s5");
  const material = JSON.parse(isoslice("profile", "--material", "pla"));
  expect(await exported("material")).toEqual({ ...material, material: "pla" });
});

test("dropped settings may be loose JSON, and do not apply beside a refused model", FLAT, async ({ page }) => {
  await drop(page.locator("body"), "loose.json", '// For the bracket\n{"brim_width": "4",}');
  await expect(field(page, "Brim width")).toHaveValue("4");
  await page.locator("input[type=file]").setInputFiles([write("wide.json", '{"brim_width": 9}'), write("bad.stl", "")]);
  await expect(page.getByRole("alert")).toContainText("bad.stl");
  await expect(field(page, "Brim width")).toHaveValue("4");
});

test("the plate shows a new area to keep clear", async ({ page }) => {
  await open(page, "step.stl", STEP);
  await sliced(page);
  await button(page, "Plate").click();
  await button(page, "Print").click();
  await enter(page, "Search all settings", "bed_exclude_area");
  await redraws(page, () => enter(page, "Area to keep clear", "100x97, 120x97, 120x101, 100x101"));
});

test("models are placed, and every step can be undone", async ({ page }) => {
  const printed = async () => extent((await save(page)).text);
  const model = box(20, 10, 4);
  await open(page, "brick.stl", model);
  await button(page, "Models").click();
  await button(page, "Rotate about Z").click();
  await enter(page, "Scale", 50);
  await enter(page, "Position X", 40);
  await button(page, "Mirror in X").click();
  expect(await printed()).toEqual({ size: [5, 10, 2], centre: [40, 110] });
  await button(page, "Reset").click();
  // Turning the view ends its following of the model, so it must have caught up first.
  await sliced(page);
  await button(page, "Plate").click();
  await expect.poll(async () => (await picture(page)).cool).toBeGreaterThan(0.02);

  // The middle of the view shows the top, so look from lower down to find the front.
  await canvas(page).focus();
  for (let i = 0; i < 3; i++) await page.keyboard.press("ArrowUp");
  await picture(page);
  await button(page, "Lay on a face").click();
  await canvas(page).click();
  expect((await printed()).size).toEqual([20, 4, 10]);

  const { x, y, width, height } = (await canvas(page).boundingBox())!;
  await button(page, "Fit the view").click();
  await picture(page);
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width / 2 + 200, y + height / 2, { steps: 2 });
  await page.mouse.up();
  expect((await printed()).centre[0]).toBeGreaterThan(113);

  await button(page, "Copy").click();
  await drop(page.locator("body"), "step.stl", STEP, "dragover");
  await drop(page.locator(".adds"), "step.stl", STEP);
  await expect(page.locator(".list button")).toHaveCount(3);
  await button(page, "Delete").click();
  await button(page, "Arrange").click();
  await expect(page.locator(".list button")).toHaveCount(2);
  await sliced(page);

  while (await button(page, "Undo").isEnabled()) await page.keyboard.press("Control+z");
  await button(page, "Redo").click();
  expect((await save(page)).text).toBe(cli("brick.stl", model));
});

test("overhangs are tinted, and a model is turned to need no support", async ({ page }) => {
  // prettier-ignore
  await open(page, "table.stl", boxes([[8, 8, 0], [12, 12, 9]], [[0, 0, 8], [20, 20, 10]]));
  await button(page, "Plate").click();
  await canvas(page).focus();
  for (let i = 0; i < 6; i++) await page.keyboard.press("ArrowUp");
  await expect.poll(async () => (await picture(page)).warm).toBeGreaterThan(0.02);
  await button(page, "Least support").click();
  await expect.poll(async () => (await picture(page)).warm).toBeLessThan(0.001);
});

test("each control of the preview changes the picture", async ({ page }) => {
  await open(page, "step.stl", STEP);
  await sliced(page);
  await page.getByText("Legend").click();
  await redraws(page, () => field(page, "Lowest shown").fill("20"));
  await redraws(page, () => field(page, "Moves").fill("12"));
  for (const name of ["Travel", "Seams", "Outer wall"]) {
    await redraws(page, () => page.getByRole("checkbox", { name, exact: true }).click());
  }
  for (const colouring of ["speed", "width", "flow", "role", "power"]) {
    await redraws(page, () => field(page, "Colour by").selectOption(colouring));
  }
  await redraws(page, () => canvas(page).press("+"));
  await button(page, "Layer").click();
  await redraws(page, () => page.getByRole("checkbox", { name: "Skeleton and traces" }).check());
  await canvas(page).hover({ position: { x: 400, y: 300 } });
  await redraws(page, () => page.mouse.wheel(0, -100));
});

test("without WebGL the flat view does the whole job", FLAT, async ({ page }) => {
  await open(page, "step.stl", STEP);
  await sliced(page);
  await expect(button(page, "Preview")).toHaveCount(0);
  expect((await picture(page)).warm).toBeGreaterThan(0.02);
  await button(page, "Models").click();
  await button(page, "Rotate about Z").click();
  expect(extent((await save(page)).text).size).toEqual([12, 20, 6]);
});

test("a vendor's start code is taken from a file, and stays with its printer", FLAT, async ({ page }) => {
  const old = `; HEADER_BLOCK_START|; HEADER_BLOCK_END|; CONFIG_BLOCK_START|; filament_type = PLA
    ; nozzle_temperature_initial_layer = 222|; printer_model = Bambu Lab P1S|; CONFIG_BLOCK_END|; EXECUTABLE_BLOCK_START
    ; FEATURE: Custom|M190 S55|G28|M620 S0A|M109 S222|; CHANGE_LAYER|; FEATURE: Outer wall|G1 X11 Y12 Z.2 E.5
    ; FEATURE: Custom|; MACHINE_END_GCODE_START|M140 S0|M104 S0|; EXECUTABLE_BLOCK_END|`;
  await field(page, "Printer").selectOption("bambu-p1s");
  await open(page, "step.stl", STEP);
  await expect(page.getByRole("alert")).toContainText("start and end code");
  await choose(page, "Choose that file", write("old.gcode", old.replace(/\||\n */g, "\n")));
  expect(unzip((await save(page)).bytes)["Metadata/plate_1.gcode"]).toContain("M620 S0A");
  await field(page, "Printer").selectOption("generic-marlin");
  expect((await save(page)).text).toBe(cli("step.stl", STEP));
});

test("fingers turn and zoom the view, and it outlives its WebGL context", async ({ page, context }) => {
  await page.evaluate(() => {
    const { clear } = WebGL2RenderingContext.prototype;
    WebGL2RenderingContext.prototype.clear = function (mask) {
      document.addEventListener("lose", () => this.getExtension("WEBGL_lose_context")?.loseContext());
      clear.call(this, mask);
    };
  });
  await open(page, "step.stl", STEP);
  await sliced(page);
  const device = await context.newCDPSession(page);
  const swipe = async (from: number[], to: number[]) => {
    const points = (list: number[]) => list.map((x, id) => ({ x, y: 300, id }));
    await device.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: points(from) });
    await device.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: points(to) });
    await device.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  };
  await redraws(page, () => swipe([600], [680]));
  const near = await picture(page);
  await page.evaluate(() => document.dispatchEvent(new Event("lose")));
  await redraws(page, () => swipe([500, 800], [575, 725]));
  expect((await picture(page)).warm / near.warm).toBeCloseTo(1 / 4, 1);
  await expect(button(page, "Preview")).toBeVisible();
});
