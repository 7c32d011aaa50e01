/** A teacher gets a class's models printed. */

import type { Page } from "@playwright/test";
import { unzip, zip } from "./fixtures";
import {
  box,
  boxes,
  button,
  cli,
  enter,
  expect,
  expectAccessible,
  field,
  FLAT,
  link,
  open,
  openAll,
  plateTabs,
  save,
  test,
} from "./support";

const tile = (pupil: number) => box(14 + pupil / 4, 8, 0.6);
// prettier-ignore
const TABLE = boxes([[0, 0, 0], [4, 4, 2]], [[0, 0, 1.6], [14, 10, 2.4]]);
const SMALL_BED = { printer: "generic-marlin", printable_area: [[0, 0], [70, 0], [70, 70], [0, 70]] }; // prettier-ignore

const row = (page: Page, whose: string) =>
  page.getByRole("row").filter({ has: page.getByLabel(`Print ${whose}`, { exact: true }) });
const total = (page: Page) => page.locator(".roster .total");

test("from a zip of 25 to a table, a file each, and plates", FLAT, async ({ page, site }) => {
  const handedIn = Object.fromEntries(Array.from({ length: 22 }, (_, i) => [`7b/pupil ${i + 1}/model.stl`, tile(i)]));
  const odd = { "7b/<b>Ada/table.stl": TABLE, "7b/Ben/slab.stl": box(45, 45, 1.2), "7b/Cy/rod.stl": box(400, 4, 1) };
  await page.goto(link(site, SMALL_BED));
  await open(page, "7b.zip", zip({ ...handedIn, ...odd }));
  await expect(total(page)).toContainText("24 of 25 to print");
  await expect(row(page, "Cy/rod")).toContainText("400");
  await expect(row(page, "pupil 3/model").getByRole("cell")).toHaveText([/^\s*$/, /s$|min$/, /g$/, "No", /\d/]);
  await enter(page, "Heaviest print", 2);
  await expect(row(page, "Ben/slab")).toContainText("over the cap");
  await expect(row(page, "<b>Ada/table")).toContainText("Needed");
  await expectAccessible(page);
  await button(page, "Add supports to <b>Ada/table").click();
  await expect(row(page, "<b>Ada/table")).toContainText("Added");
  await field(page, "Print pupil 22/model").uncheck();
  await expect(total(page)).toContainText("22 of 25 to print");

  const each = unzip((await save(page, "One file each, as a zip")).bytes);
  expect(Object.keys(each)).toHaveLength(22);
  const [, third] = Object.entries(each).find(([name]) => /^pupil 3_model_generic-marlin_PLA_\d+m\.gcode$/.test(name))!;
  expect(third).toBe(cli("model.stl", tile(2), "--set", `printable_area=${JSON.stringify(SMALL_BED.printable_area)}`));

  await button(page, "Put on plates").click();
  await expect(page.getByText(/Left off the plates.*Ben.*Cy.*pupil 22/)).toBeVisible();
  await expect(page.getByText("22 files are open")).toBeVisible();
  await expect(button(page, "Download")).toBeEnabled();
  const plates = Object.values(unzip((await save(page, /^Download all/)).bytes));
  const objects = plates.flatMap((gcode) => [...new Set(gcode.match(/^; printing object .*/gm))]);
  expect(objects).toHaveLength(22);
  expect(plates.filter((gcode) => gcode.includes(";TYPE:Support"))).toHaveLength(1);
  await button(page, "Undo").click();
  await expect(page.getByText("25 files are open")).toBeVisible();
});

test("one unreadable file does not hold up a class, and namesakes stay apart", FLAT, async ({ page, site }) => {
  const file = (name: string, text: string) => ({ name, mimeType: "", buffer: Buffer.from(text) });
  const files = Array.from({ length: 9 }, (_, i) => file("model.stl", tile(i)));
  await page.goto(site);
  await page.locator("input[type=file]").setInputFiles([file("essay.txt", "Dear Miss"), ...files]);
  await expect(total(page)).toContainText("9 of 9 to print");
  await expect(page.locator(".notice")).toContainText(["Left out essay.txt"]);
  await button(page, "model-3").click();
  await expect(page.locator(".roster")).toHaveCount(0);
  await expect(field(page, "Size X")).toHaveValue("14.5");
});

test("a class's caps hold for each plate, and a card keeps the files that it had", FLAT, async ({ page, site }) => {
  // The browser's private folder stands in for the one that its dialog would give.
  await page.addInitScript(() =>
    Object.assign(window, { showDirectoryPicker: () => navigator.storage.getDirectory() }),
  );
  const card = () =>
    page.evaluate(async () => {
      const files: Record<string, string> = {};
      const folder = (await navigator.storage.getDirectory()) as unknown as AsyncIterable<
        [string, FileSystemFileHandle]
      >;
      for await (const [name, handle] of folder)
        files[name.replace(/_generic.*?\dm/, "")] = await (await handle.getFile()).text();
      return files;
    });
  await page.goto(link(site, { printer: "generic-marlin" }, { lock: "all", max_grams: "1" }));
  const small = box(20, 20, 0.8);
  await openAll(page, { "a.stl": small, "b.stl": small, "c.stl": small, "big.stl": box(40, 40, 1), "t.stl": TABLE });
  await button(page, "Class table").click();
  await expect(total(page)).toContainText("4 of 5 to print");
  for (const name of ["Print big", "Heaviest print"]) await expect(field(page, name)).toBeDisabled();
  await expect(row(page, "t").getByRole("button")).toHaveText(["t"]);
  await field(page, "Print t").uncheck();

  for (const count of [3, 6]) {
    await button(page, "One file each, to a folder").click();
    await button(page.locator(".notice", { hasText: "Saved 3 files" }), "Dismiss").click();
    expect(Object.keys(await card())).toHaveLength(count);
  }
  const wanted = cli("b.stl", small);
  expect(await card()).toMatchObject({ "b.gcode": wanted, "b-2.gcode": wanted });

  await button(page, "Put on plates").click();
  await expect(plateTabs(page)).toHaveText([/Plate 1\s*2/, /Plate 2\s*1/]);
  await button(page, "Save every plate to a folder or SD card").click();
  await expect(page.getByText("Saved 2 files")).toBeVisible();
  expect((await card())["plate-2.gcode"]).toBe(wanted);
});
