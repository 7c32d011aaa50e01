/** Someone brings the settings of their desktop slicer. */

import { button, choose, cli, expect, expectAccessible, field, FLAT, open, save, STEP, test, write } from "./support";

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
`;

test.beforeEach(({ page, site }) => page.goto(site));

test("another slicer's profile is shown, and used only once it is accepted", FLAT, async ({ page }) => {
  const [file, dialog] = [write("acme.ini", PROFILE), page.getByRole("dialog")];
  await open(page, "step.stl", STEP);
  await choose(page, "Import", write("partial.ini", PROFILE.replace(/bed_shape.*\n/, "")));
  await expect(page.getByRole("alert")).toContainText("lacks a bed shape");
  await choose(page, "Import", file);
  for (const text of ["the printer, the filament", "lacks print settings", "skirt_height", "<b>Acme</b>", "G28"]) {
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
  expect((await save(page)).text).toContain("; filament_diameter = 1.75\n");
});
