/** Someone brings the settings of their desktop slicer. */

import { pathToFileURL } from "node:url";
import type { Page } from "@playwright/test";
import {
  box,
  button,
  choose,
  cli,
  drop,
  enter,
  expect,
  expectAccessible,
  field,
  FLAT,
  link,
  open,
  openAll,
  save,
  sliced,
  STEP,
  test,
  unfold,
  unusual,
  write,
} from "./support";

const PROFILE = `bed_shape = 0x0,180x0,180x160,0x160
max_print_height = 150
nozzle_diameter = 0.4
printer_model = <b>Acme</b>
start_gcode = G28\\nM109 S[first_layer_temperature]
end_gcode = M104 S0
filament_type = PETG
filament_diameter = 2.85
temperature = 235
bed_temperature = 85
skirt_height = 2
perimeters = 4
start_filament_gcode = M900 K0.07
`;

const printers = (page: Page) => field(page, "Printer").locator("option[value^=my-]");

async function importAs(page: Page, name: string, profile: string): Promise<void> {
  await drop(page.locator("body"), "old.ini", profile);
  await enter(page, "Name of the printer", name);
  await button(page, "Accept").click();
}

test.beforeEach(({ page, site }) => page.goto(site));

test("another slicer's profile is shown, and used only once it is accepted", FLAT, async ({ page }) => {
  const [file, dialog] = [write("acme.ini", PROFILE), page.getByRole("dialog")];
  await open(page, "step.stl", STEP);
  await choose(page, "Import", write("partial.ini", PROFILE.replace(/bed_shape.*\n/, "")));
  await expect(page.getByRole("alert")).toContainText("lacks a bed shape");
  await choose(page, "Import", file);
  for (const text of ["the printer, the filament", "180 × 160 × 150 mm", "skirt height", "<b>Acme</b>", "G28"]) {
    await expect(dialog).toContainText(text);
  }
  await expectAccessible(page);
  await button(dialog, "Cancel").click();
  expect((await save(page)).text).toBe(cli("step.stl", STEP));

  await choose(page, "Import", file);
  await button(dialog, "Accept").click();
  await expect(field(page, "Material")).toHaveValue("petg");
  expect((await save(page)).text).toBe(cli("step.stl", STEP, "--settings", file));

  // The filament's diameter stays with the printer, and the temperatures with the material.
  await field(page, "Material").selectOption("pla");
  await page.reload();
  await open(page, "step.stl", STEP);
  expect((await save(page)).text).toBe(cli("step.stl", STEP, "--settings", file, "--material", "pla"));
  await field(page, "Material").selectOption("petg");
  await field(page, "Printer").selectOption("generic-klipper");
  // Nothing of it follows to another printer: not its filament's code either.
  expect((await save(page)).text).toBe(cli("step.stl", STEP, "--printer", "generic-klipper", "--material", "petg"));
});

test("dropped profiles become named printers, which are kept, exported and removed", FLAT, async ({ page }) => {
  const wanted = cli("step.stl", STEP, "--settings", write("acme.ini", PROFILE));
  await open(page, "step.stl", STEP);
  await enter(page, "Search all settings", "wall loops");
  await enter(page, "Wall loops", 1);
  await importAs(page, "Big one", PROFILE.replaceAll("180x", "300x").replace("Acme", "Acme XL"));
  await importAs(page, "Room 12", PROFILE);
  await drop(page.locator("body"), "cut.ini", PROFILE.replace(/end_gcode.*\n/, ""));
  await expect(page.getByRole("alert")).toContainText(/^\s*cut\.ini: .*lacks end code/);
  await enter(page, "Brim width", 3);
  await button(page, "Reset all").click();
  await page.reload();
  await expect(printers(page)).toHaveText(["Big one", "Room 12"]);
  await expect(page.locator(".destination")).toContainText("Room 12 · PETG");
  expect(await save(page)).toMatchObject({ text: wanted, name: expect.stringMatching(/^step_my-room-12_PETG/) });

  // A project finds the printer that it was saved for.
  const project = await save(page, "Save the project");
  await field(page, "Printer").selectOption("my-big-one");
  await open(page, "step.3mf", project.bytes);
  await expect(page.getByRole("dialog")).toContainText("saved for the Room 12, and you have chosen the Big one");
  await button(page, "Use the project's").click();
  await expect(field(page, "Printer")).toHaveValue("my-room-12");
  await expect(unusual(page)).toHaveCount(0);

  const exported = [await save(page, "Export printer"), await save(page, "Export material")];
  await unfold(page, "About this printer");
  await expect(page.locator(".about")).toContainText("Imported from old.ini");
  await button(page, "Remove this printer").click();
  await page.reload();
  await expect(printers(page)).toHaveText(["Big one"]);
  await expect(page.locator(".destination")).toContainText("No printer chosen yet");
  await openAll(page, { "step.stl": STEP, ...Object.fromEntries(exported.map(({ name, text }) => [name, text])) });
  await expect(printers(page)).toHaveText(["Big one", "<b>Acme</b>"]);
  expect((await save(page)).text).toBe(wanted);
});

test("a bundle's presets are chosen, and the printer gets its own kind of file", FLAT, async ({ page }) => {
  const [machine] = PROFILE.split("filament_type");
  const bundle = `[printer:Small]\n${machine}[printer:Big]\n${machine.replaceAll("180x", "300x")}
[printer:Broken]\n${machine}use_volumetric_e = 1
[filament:Cool]\nfilament_type = PLA\ntemperature = 190\nbed_temperature = 50
[filament:Hot]\nfilament_type = PETG\ntemperature = 245\nbed_temperature = 80\n`;
  await open(page, "step.stl", STEP);
  await sliced(page);
  await drop(page.locator("body"), "bundle.ini", bundle);
  await expect(button(page, "Accept")).toBeDisabled();
  await field(page, "Printer preset").selectOption("Broken");
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText("Use volumetric e is");
  await field(page, "Printer preset").selectOption("Big");
  await field(page, "Filament preset").selectOption("Hot");
  await expect(page.getByRole("dialog")).toContainText("PETG at 245 °C");
  await expect(field(page, "Name of the printer")).toHaveValue("Big");
  await button(page, "Accept").click();
  const flags = ["--settings", write("bundle.ini", bundle), "--preset", "Big", "--preset", "Hot"];
  expect((await save(page)).text).toBe(cli("step.stl", STEP, ...flags));

  await drop(page.locator("body"), "format.json", '{"file_format": "gx"}');
  await expect(page.locator(".destination")).toContainText("Saved as .gx");
  const [packed, bare] = [await save(page), await save(page, "Plain G-code")];
  expect([packed.name, bare.name]).toEqual([
    expect.stringMatching(/^step_my-big.*\.gx$/),
    expect.stringMatching(/\.gcode$/),
  ]);
  expect(packed.text).toMatch(/^xgcode 1\.0/);
  expect(bare.text).toBe(cli("step.stl", STEP, ...flags, "--set", "file_format=gx"));
});

test("a link carries an imported printer, and the bare address offers it again", FLAT, async ({ page, site }) => {
  await importAs(page, "Room 12", PROFILE);
  await enter(page, "Infill density", 10);
  await button(page, "Share").click();
  await field(page, "Lock").selectOption("given");
  await expect(page.getByRole("dialog")).toContainText("This link is local");
  const url = await field(page, "Link").inputValue();
  await page.evaluate(() => localStorage.clear());
  await page.goto("about:blank");

  const flags = ["--settings", write("acme.ini", PROFILE), "--set", "sparse_infill_density=10"];
  await page.goto(url);
  await expect(page.getByRole("dialog")).toContainText("It is for the Room 12");
  await button(page, "Accept").click();
  await expect(field(page, "Infill density")).toBeDisabled();
  await expect(field(page, "Layer height")).toBeEnabled();
  await drop(page.locator("body"), "way-round.ini", PROFILE.replace("150", "400"));
  await expect(page.getByRole("alert")).toContainText("printer is locked");
  await open(page, "step.stl", STEP);
  expect((await save(page)).text).toBe(cli("step.stl", STEP, ...flags));

  await page.goto(site);
  await expect(page.getByText("last had a class's settings, for the Room 12")).toBeVisible();
  await expectAccessible(page);
  await button(page, "Use the class's settings").click();
  await expect(page.locator(".destination")).toContainText("Room 12 · PETG");
  expect((await save(page)).text).toBe(cli("step.stl", STEP, ...flags));
  await page.goto(site);
  await button(page, "Forget them").click();
  expect(await page.evaluate(() => JSON.stringify(localStorage))).not.toContain("Room");
});

test("a printer that is added during a link's visit is kept", FLAT, async ({ page, site }) => {
  await page.goto(link(site, { wall_loops: 1 }));
  await importAs(page, "Mine", PROFILE);
  await page.goto(site);
  await expect(printers(page)).toHaveText(["Mine"]);
});

test("a class edition has the school's printer, locks and caps inside it", FLAT, async ({ page, context }) => {
  const name = `"></script> & Room 12`;
  await importAs(page, name, PROFILE);
  await button(page, "Share").click();
  await field(page, "Lock").selectOption("all");
  await enter(page, "Heaviest print", 3);
  const edition = pathToFileURL(write("stick/class.html", (await save(page, "Save a class edition")).bytes)).href;

  await context.setOffline(true);
  await page.goto(edition);
  await expect(page.locator(".destination")).toContainText(`${name} · PETG`);
  await expect(field(page, "Layer height")).toBeDisabled();
  await open(page, "big.stl", box(60, 60, 2));
  await expect(page.getByRole("alert")).toContainText("limit is 3 g");
  await page.goto(link(edition, { wall_loops: 1 }));
  await expect(page.getByText("those of the link are not used")).toBeVisible();
  await open(page, "step.stl", STEP);
  expect((await save(page)).text).toBe(cli("step.stl", STEP, "--settings", write("acme.ini", PROFILE)));
});
