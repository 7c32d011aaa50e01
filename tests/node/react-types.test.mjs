import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { test } from "node:test";

import ts from "typescript";

test("the React example has sound types, and a wrong attribute has not", () => {
  const path = resolve("examples/embed/react/Part.tsx");
  const text = `${readFileSync(path, "utf8")}\n<iso-slicer view="sideways" />;\n`;
  const given = {
    strict: true,
    jsx: "react-jsx",
    module: "esnext",
    target: "es2022",
    moduleResolution: "bundler",
    types: [],
  };
  const { options } = ts.convertCompilerOptionsFromJson(given, ".");
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => (name === path ? text : ts.sys.readFile(name));
  const program = ts.createProgram([path], options, host);
  const faults = [path, resolve("pkg/dist/react.d.ts")].flatMap((name) =>
    program.getSemanticDiagnostics(program.getSourceFile(name)),
  );
  const messages = faults.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, " "));
  assert.match(messages.join("\n"), /^Type '"sideways"' is not assignable.*$/);
});
