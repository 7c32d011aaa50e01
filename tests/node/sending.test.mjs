// Sending from the API and from the command line, to a mock.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";

import { connectHost } from "../../pkg/dist/index.js";
import { KEY, mockHost } from "./mock-host.mjs";

const GCODE = "G28\r\n--isoslice\nM117 é\n";
const [NAME, STORED] = ["Zoë 50%;#.gcode", "Zoë 50%__.gcode"];

/** Each way of sending, as a function that uploads and perhaps starts, and gives a refusal's words. */
const SENDERS = {
  async API(_, { kind, address, apiKey, start }) {
    const host = await connectHost({ kind, address, apiKey });
    const path = await host.upload(GCODE, NAME);
    if (start) await host.start(path);
  },
  async "command line"(folder, { kind, address, apiKey, start }) {
    writeFileSync(join(folder, NAME), GCODE);
    const flags = ["send", join(folder, NAME), `--${kind}`, address, ...(start ? ["--start"] : [])];
    const program = process.env.ISOSLICE_CLI ?? "target/release/isoslice";
    await promisify(execFile)(program, flags, { env: { ISOSLICE_API_KEY: apiKey } }).catch(({ code, stderr }) => {
      assert.equal(code, 1);
      throw new Error(stderr);
    });
  },
};

for (const [way, sender] of Object.entries(SENDERS)) {
  for (const kind of ["moonraker", "octoprint"]) {
    test(`the ${way} sends to ${kind}, and names each obstacle`, async (t) => {
      const [host, folder] = [await mockHost(), mkdtempSync(join(tmpdir(), "isoslice-"))];
      t.after(() => [host.stop(), rmSync(folder, { recursive: true })]);
      const send = (options) => sender(folder, { kind, address: host.url.slice(7), apiKey: KEY, ...options });
      const refused = (options, words) =>
        assert.rejects(send(options), ({ message }) => words.test(message) && !message.includes(KEY));

      for (const address of [
        "",
        `${host.url}/a b`,
        host.url.replace("http", "ftp"),
        host.url.replace("//", `//me:${KEY}@`),
      ]) {
        await refused({ address }, /host's name/);
      }
      await refused({ apiKey: `${KEY}\n${KEY}` }, /characters/);
      assert.deepEqual(host.requests, []);
      await refused({ apiKey: "wrong" }, /key/i);
      for (const [fault, words] of Object.entries({
        redirect: /redirects/,
        stranger: /not (as )?(Moonraker|OctoPrint)/,
      })) {
        host.fault = fault;
        await refused({}, words);
      }
      assert.equal(host.requests.length, 3);

      host.fault = "drop";
      await refused({ start: true }, /may/);
      assert.equal(host.requests.filter((request) => request.startsWith("POST")).length, 1);
      host.fault = "busy";
      await refused({ start: true }, /is busy/);
      host.fault = "";
      await send({ address: `${host.url}/#/jobs?sort=name` });
      assert.deepEqual([host.files, host.started], [{ [STORED]: GCODE }, []]);
      await send({ address: `${host.url}/`, start: true });
      assert.deepEqual(host.started, [STORED]);

      host.stop();
      await refused({}, /no answer|Nothing answers/);
    });
  }
}
