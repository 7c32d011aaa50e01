// Eleventy makes the manual from docs/*.md. It is one file with its pictures inside, so that it works under any path
// and from a disk, is kept offline whole, and fits in the single-file edition.

import { readFileSync } from "node:fs";
import highlighting from "@11ty/eleventy-plugin-syntaxhighlight";
import { onePage } from "./markdown.mjs";

const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");

/** The navigation follows docs/index.md: each of its sections is a part, and each row of a table there a page. */
const parts = read("../../docs/index.md")
  .split(/^## /m)
  .slice(1)
  .map((section) => ({
    title: section.split("\n")[0],
    pages: [...section.matchAll(/^\| \[(.+?)\]\(([\w-]+)\.md\)/gm)].map(([, title, name]) => ({ title, name })),
  }));

/** The index is not among its own pages, and so comes first. */
const order = parts.flatMap(({ pages }) => pages.map(({ name }) => name));
const byOrder = (a, b) => order.indexOf(a.fileSlug) - order.indexOf(b.fileSlug);

/** Braces in the pages are G-code's placeholders, and no template's. */
export const config = { markdownTemplateEngine: false };

export default function (eleventy) {
  eleventy.addPlugin(highlighting, { preAttributes: { tabindex: 0 } });
  eleventy.amendLibrary("md", (markdown) => markdown.use(onePage));
  eleventy.addGlobalData("permalink", false);
  eleventy.addCollection("pages", (all) => all.getFilteredByGlob("docs/*.md").sort(byOrder));
  eleventy.addTemplate("manual.njk", read("manual.njk"), {
    permalink: "manual.html",
    eleventyImport: { collections: ["pages"] },
    parts,
    icon: read("../icon.svg"),
    style: read("manual.css"),
  });
}
