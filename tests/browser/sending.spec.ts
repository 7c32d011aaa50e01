/** Sending to a print host, which here is a mock. */

import { KEY, mockHost } from "../node/mock-host.mjs";
import { unzip } from "./fixtures";
import { button, cli, enter, expect, expectAccessible, field, FLAT, open, save, STEP, test as base } from "./support";

const test = base.extend<{ printer: Awaited<ReturnType<typeof mockHost>> }>({
  printer: async ({ page, site, expectedErrors }, use) => {
    const printer = await mockHost();
    expectedErrors.push(new RegExp(printer.url), /^Failed to load resource/);
    await page.goto(site);
    await field(page, "Printer").selectOption("generic-klipper");
    await open(page, "a;step.stl", STEP);
    await button(page, "Send to the printer").click();
    await use(printer);
    printer.stop();
  },
});

test(
  "each obstacle is named, nothing is retried, and starting takes a click",
  FLAT,
  async ({ page, printer, site }) => {
    const said = page.getByRole("dialog").getByRole("status");
    const upload = async (outcome: string | RegExp) => {
      await button(page, "Upload").click();
      await expect(said).toContainText(outcome);
    };
    await expect(field(page, "Address")).toHaveValue("");
    await expect(button(page, "Upload")).toBeDisabled();
    await enter(page, "Address", printer.url.replace("http://", ""));
    printer.allowsPages = false;
    await upload(`Add ${new URL(site).origin} to cors_domains`);
    printer.allowsPages = true;
    await upload("Give its API key");
    await enter(page, "API key", KEY);
    await button(page, "Test the connection").click();
    await expect(said).toContainText("v0.11.0");
    expect(printer.files).toEqual({});

    printer.fault = "drop";
    await upload("may have stored the file");
    expect(printer.requests.filter((request) => request.startsWith("POST"))).toHaveLength(1);
    printer.fault = "busy";
    await upload(/Stored as a_step_generic-klipper_PLA_\d+m\.gcode/);
    expect(Object.values(printer.files)).toEqual([cli("a;step.stl", STEP, "--printer", "generic-klipper")]);
    await expectAccessible(page);
    await button(page, "Start the print").click();
    await expect(said).toContainText("<b>Printer</b> is busy");
    expect(printer.started).toEqual([]);
    printer.fault = "";
    await button(page, "Start the print").click();
    await expect(said).toContainText("has been started");
    expect(printer.started).toEqual(Object.keys(printer.files));

    printer.stop();
    await upload("Nothing answers");
  },
);

test("a key is kept only if asked, and is in nothing that is handed on", FLAT, async ({ page, printer }) => {
  const stored = () => page.evaluate(() => JSON.stringify(localStorage));
  await field(page, "Host").selectOption("octoprint");
  await enter(page, "Address", printer.url);
  await enter(page, "API key", KEY);
  await button(page, "Upload").click();
  await expect(button(page, "Start the print")).toBeVisible();
  expect(await stored()).not.toContain(KEY);
  await field(page, "Keep the key on this device").check();
  await page.reload();
  await button(page, "Send to the printer").click();
  await expect(field(page, "API key")).toHaveValue(KEY);
  await expect(button(page, "Start the print")).toHaveCount(0);
  await button(page, "Close").click();

  const handedOn = Object.values(unzip((await save(page, "Save the project")).bytes));
  for (const name of ["Download", "Export settings", "Export printer"]) handedOn.push((await save(page, name)).text);
  await button(page, "Share").click();
  handedOn.push(await field(page, "Link").inputValue(), (await save(page, "Save a class edition")).text);
  expect(handedOn.filter((text) => text.includes(KEY) || text.includes(printer.url))).toEqual([]);
  expect(printer.started).toEqual([]);
});
