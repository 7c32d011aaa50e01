/**
 * The single file's manual. With `?manual` in its address, the file shows that in place of the app, whose script comes
 * after this one. A blob's address would not do: Chromium follows no link within a blob that a file made.
 */

import { PACKED_MANUAL } from "../manual";
import { unpack } from "../scripts";

/** Its page, gzipped and in base64, filled in by the build. */
declare const MANUAL: string;

async function show(): Promise<void> {
  window.stop();
  const page = new DOMParser().parseFromString(new TextDecoder().decode(await unpack(MANUAL)), "text/html");
  page.querySelector<HTMLAnchorElement>("#slicer")!.setAttribute("href", location.href.replace(/\?.*/, ""));
  // A parsed script never runs. The manual's own is made afresh; that of the live examples is not in this file.
  const { text } = page.querySelector<HTMLScriptElement>("script:not([src])")!;
  document.documentElement.replaceWith(page.documentElement);
  document.body.append(Object.assign(document.createElement("script"), { text }));
}

if (location.search === PACKED_MANUAL) void show();
