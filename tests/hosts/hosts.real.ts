/** A real Moonraker and a real OctoPrint take a file. `run.sh` installs them, and runs this with loopback alone. */

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { openSync, readdirSync, readFileSync } from "node:fs";
import { networkInterfaces } from "node:os";
import { dirname } from "node:path";
import type { Page } from "@playwright/test";
import { button, cli, enter, expect, field, FLAT, open, STEP, test, write } from "../browser/support";

/** The network is the test's own, so the port is free. */
const PORT = 7125;
const ADDRESS = `http://127.0.0.1:${PORT}`;

let stop = async () => {};

/** Starts a host in the place of the last one. */
async function start(name: string, folder: string, flags: string[]): Promise<void> {
  await stop();
  expect(Object.keys(networkInterfaces()), "run this by ./build.sh hosts").toEqual(["lo"]);
  const log = openSync(`${folder}/${name}.txt`, "a");
  // The system's bus is a file, which a network namespace does not hide.
  const env = { HOME: folder, PATH: process.env.PATH, DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${folder}/no-bus` };
  const host = spawn(`${process.env.ISOSLICE_TOOLS}/${name}/bin/${name}`, flags, { env, stdio: ["ignore", log, log] });
  const ended = once(host, "exit");
  stop = async () => void (host.kill("SIGKILL"), await ended);
  const status = () =>
    fetch(`${ADDRESS}/${name === "moonraker" ? "server/info" : "api/version"}`).then(
      (got) => got.status,
      () => 0,
    );
  await expect.poll(async () => [200, 401, 403].includes(await status()), { timeout: 120_000 }).toBe(true);
}

async function press(page: Page, name: string, outcome: string | RegExp): Promise<void> {
  await button(page, name).click();
  await expect(page.getByRole("dialog").getByRole("status")).toContainText(outcome);
}

function sendByCommand(kind: string, key: string, name: string, ...flags: string[]): string {
  const program = process.env.ISOSLICE_CLI ?? "target/release/isoslice";
  const args = ["send", write(name, gcode()), `--${kind}`, ADDRESS, ...flags];
  return execFileSync(program, args, { env: { ISOSLICE_API_KEY: key }, encoding: "utf8", stdio: "pipe" });
}

const gcode = () => cli("Zoë's step.stl", STEP, "--printer", "generic-klipper");

const gcodesIn = (folder: string) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(".gcode"))
    .map((name) => readFileSync(`${folder}/${name}`, "utf8"));

test.beforeEach(async ({ page, site, expectedErrors }) => {
  expectedErrors.push(new RegExp(ADDRESS), /^Failed to load resource/);
  await page.goto(site);
  await field(page, "Printer").selectOption("generic-klipper");
  await open(page, "Zoë's step.stl", STEP);
  await button(page, "Send to the printer").click();
  await enter(page, "Address", ADDRESS);
});
test.afterEach(() => stop());

test("Moonraker", FLAT, async ({ page, site }) => {
  const folder = test.info().outputPath("moonraker");
  const run = (authorization: string) => {
    const server = `[server]\nhost: 127.0.0.1\nport: ${PORT}\nklippy_uds_address: ${folder}/no-klipper`;
    const quiet = "[machine]\nprovider: none\nvalidate_service: False\n[announcements]\nenable_moonlight: False";
    write("moonraker/config/moonraker.conf", `${server}\n${quiet}\n[authorization]\n${authorization}\n`);
    return start("moonraker", folder, ["-d", folder, "-n"]);
  };
  await run("trusted_clients: 127.0.0.1");
  const { result: key } = (await (await fetch(`${ADDRESS}/access/api_key`)).json()) as { result: string };
  await press(page, "Upload", "cors_domains");
  expect(gcodesIn(`${folder}/gcodes`)).toEqual([]);

  await run(`cors_domains: ${new URL(site).origin}`);
  await press(page, "Upload", "Give its API key");
  await enter(page, "API key", key);
  await press(page, "Upload", "Stored as Zoë's step");
  // There is no Klipper behind it.
  await press(page, "Start the print", /has not started the print: Klippy/);
  expect(sendByCommand("moonraker", key, "Zoë 2.gcode")).toContain("stored as Zoë 2.gcode");
  expect(gcodesIn(`${folder}/gcodes`)).toEqual([gcode(), gcode()]);
});

test("OctoPrint", FLAT, async ({ page }) => {
  const key = "0123456789abcdef0123456789abcdef";
  const user = { active: true, apikey: key, groups: ["admins", "users"], password: "", permissions: [], settings: {} };
  // JSON is YAML too.
  const folder = dirname(write("octoprint/users.yaml", JSON.stringify({ teacher: user })));
  const run = (allowCrossOrigin: boolean) => {
    const off = { enabled: false };
    const _disabled = ["softwareupdate", "tracking", "announcements", "discovery", "errortracking", "pluginmanager"];
    const config = {
      api: { allowCrossOrigin },
      server: {
        firstRun: false,
        onlineCheck: off,
        pluginBlacklist: off,
        pythonEolCheck: off,
        ignoreIncompleteStartup: true,
      },
      serial: { autoconnect: true, port: "VIRTUAL", baudrate: 115200 },
      plugins: { _disabled, virtual_printer: { enabled: true } },
    };
    write("octoprint/config.yaml", JSON.stringify(config));
    const flags = ["serve", "--basedir", folder, "--host", "127.0.0.1", "--port", String(PORT), "--iknowwhatimdoing"];
    return start("octoprint", folder, flags);
  };
  const job = async () =>
    (await (await fetch(`${ADDRESS}/api/job`, { headers: { "X-Api-Key": key } })).json()) as { state: string };
  await field(page, "Host").selectOption("octoprint");
  await run(false);
  await press(page, "Upload", "Cross Origin Resource Sharing");

  await run(true);
  await press(page, "Upload", "Application Keys");
  await enter(page, "API key", key);
  await press(page, "Upload", "Stored as");
  await expect.poll(job).toMatchObject({ state: "Operational" });
  await press(page, "Start the print", "has been started");
  await expect.poll(job).toMatchObject({ state: "Printing" });
  expect(() => sendByCommand("octoprint", key, "Zoë 2.gcode", "--start")).toThrow(
    /stored, but starting it failed.*409/,
  );
  expect(gcodesIn(`${folder}/uploads`)).toEqual([gcode(), gcode()]);
});
