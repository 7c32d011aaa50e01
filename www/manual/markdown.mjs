// A plugin for markdown-it. The files in docs/ are written to be read on GitHub too, and here they become parts of one
// page: so the heading "Speed" of gcode.md gets the id `gcode--speed`, and links and pictures follow suit.

import { readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";

/** A heading's anchor, as GitHub makes it. */
export const slug = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\d _-]/gu, "")
    .replaceAll(" ", "-");

/** Where a link in the page `from` leads in the manual. The rest of the repository is not there to be linked to. */
function destination(href, from) {
  if (/^https?:/.test(href)) return href;
  if (href.startsWith("../")) return null;
  const [file, heading] = href.split("#");
  return `#${basename(file, ".md") || from}${heading ? `--${heading}` : ""}`;
}

function placeLinksAndPictures(tokens, { name, folder }) {
  for (const [at, token] of tokens.entries()) {
    if (token.type === "image") {
      token.attrSet("src", `data:image/webp;base64,${readFileSync(join(folder, token.attrGet("src")), "base64")}`);
    } else if (token.type === "link_open") {
      const href = destination(token.attrGet("href"), name);
      if (href) token.attrSet("href", href);
      else token.hidden = tokens.slice(at).find(({ type }) => type === "link_close").hidden = true;
    }
  }
}

export function onePage(markdown) {
  // What looks like a tag is a name, such as that of the element.
  markdown.set({ html: false });

  markdown.core.ruler.push("one page", ({ tokens, env }) => {
    const page = { name: basename(env.page.inputPath, ".md"), folder: dirname(env.page.inputPath) };
    for (const [at, token] of tokens.entries()) {
      if (token.type === "heading_open") token.attrSet("id", `${page.name}--${slug(tokens[at + 1].content)}`);
      // A wide table scrolls, which the keyboard must be able to do.
      else if (token.type === "table_open") token.attrSet("tabindex", "0");
      else if (token.type === "inline") placeLinksAndPictures(token.children, page);
    }
  });

  // A block of `html live` is shown and then run. One of `json live` is a solid description, which is shown sliced.
  const listing = markdown.renderer.rules.fence;
  markdown.renderer.rules.fence = (tokens, at, ...rest) => {
    const { info, content } = tokens[at];
    const live = {
      "html live": content,
      "json live": `<iso-slicer compact solid="${markdown.utils.escapeHtml(content)}"></iso-slicer>`,
    };
    return listing(tokens, at, ...rest) + (live[info] ?? "");
  };
}
