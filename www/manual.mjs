// Makes the manual from docs/*.md. It is one file with no script, so that it is kept offline whole and fits in the
// single-file edition. Its style sheet shows the page that the address's fragment is in.

import { readdir, readFile } from "node:fs/promises";
import { Marked } from "marked";

const DOCS = new URL("../docs/", import.meta.url);

/** A page that is not named here comes in the last part but one. */
const PARTS = {
  "The page": ["using", "classroom", "files", "objects", "printers", "importing", "sending", "calibration"],
  Printing: [
    "settings",
    "settings-reference",
    "walls",
    "infill",
    "supports",
    "adhesion",
    "curved",
    "gcode",
    "templates",
  ],
  More: ["solids", "equations", "moulds", "contours"],
  "For programmers": ["embedding", "api", "cli", "project-format", "compatibility", "architecture", "performance"],
};

/** A heading's anchor, as GitHub makes it. */
const slug = (text) =>
  text
    .toLowerCase()
    .replace(/[^\p{L}\d _-]/gu, "")
    .replaceAll(" ", "-");

function render(name, markdown, names) {
  let title = name;
  const renderer = {
    heading({ tokens, depth, text }) {
      const content = this.parser.parseInline(tokens);
      if (depth === 1) title = content;
      return `<h${depth} id="${name}--${slug(text)}">${content}</h${depth}>\n`;
    },
    link({ href, tokens }) {
      if (/^https?:/.test(href)) return false;
      const [, file, heading] = /^([^#]*)#?(.*)/.exec(href);
      const [page, content] = [file.replace(/\.md$/, "") || name, this.parser.parseInline(tokens)];
      // The rest of the repository is not there to be linked to.
      return names.includes(page) ? `<a href="#${page}${heading && `--${heading}`}">${content}</a>` : content;
    },
    image: ({ text }) => text,
    // What looks like a tag is a name, such as that of the element.
    html: ({ text }) => text.replaceAll("<", "&lt;"),
  };
  const body = new Marked({ renderer }).parse(markdown).replace(/<(pre|table)>/g, '<$1 tabindex="0">');
  return { title, article: `<article id="${name}">\n${body}</article>\n` };
}

export async function manualPage() {
  const names = (await readdir(DOCS)).filter((file) => file.endsWith(".md")).map((file) => file.slice(0, -3));
  const read = async (name) => [name, render(name, await readFile(new URL(`${name}.md`, DOCS), "utf8"), names)];
  const pages = new Map(await Promise.all(names.map(read)));
  const others = names.filter((name) => !Object.values(PARTS).flat().includes(name)).sort();
  const parts = Object.entries({ ...PARTS, More: [...PARTS.More, ...others] });
  const link = (name) => `<a href="#${name}">${pages.get(name).title}</a>`;
  const marks = names.map((name) => `body:has(#${name}:target, #${name} :target) nav [href="#${name}"]`);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>The isoslice manual</title>
<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(await readFile(new URL("icon.svg", import.meta.url), "utf8"))}">
<style>
${await readFile(new URL("src/style/manual.css", import.meta.url), "utf8")}
${marks.join(",\n")} { background: var(--wash); color: var(--accent); }
</style>
<main>${parts.flatMap(([, list]) => list.map((name) => pages.get(name).article)).join("")}</main>
<nav aria-label="Pages"><b>The isoslice manual</b>${parts.map(([title, list]) => `<p>${title}</p>${list.map(link).join("")}`).join("")}</nav>
</html>
`;
}
