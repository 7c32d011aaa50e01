/** The class edition: a copy of the single file, with the fields of a link in its head. */

import { beside, ownUrl } from "../scripts";
import { Refusal } from "./problem";

const META = "isoslice-class";

/** Where the single file is. Null if this page is that file. */
let original: URL | null = null;

/** Gives the fields that this page has inside it, if it is a class edition. Call it while the script first runs. */
export function readEdition(): string | null {
  original = globalThis.isosliceCore ? null : beside(ownUrl(), "isoslice.html");
  return document.querySelector<HTMLMetaElement>(`meta[name=${META}]`)?.content ?? null;
}

async function singleFile(): Promise<Document> {
  if (!original) return document.cloneNode(true) as Document;
  if (original.protocol === "file:") {
    throw new Refusal("usage", "Open isoslice.html, which is beside this page, and save the class edition there.");
  }
  const response = await fetch(original).catch(() => null);
  if (!response?.ok)
    throw new Refusal("network", "The single file, isoslice.html, could not be fetched from the site.");
  return new DOMParser().parseFromString(await response.text(), "text/html");
}

export async function makeEdition(fields: string): Promise<Blob> {
  const page = await singleFile();
  // Of a running page only the scripts are kept: not the app that they drew, with its models' names and its fields.
  page.body.replaceChildren(...page.body.querySelectorAll(":scope > :is(script, noscript)"));
  page.head.append(Object.assign(page.createElement("meta"), { name: META, content: fields }));
  page.title = "isoslice, class edition";
  return new Blob(["<!doctype html>\n", page.documentElement.outerHTML]);
}
