/** `iso-slicer.js`: defines the element, and fetches the rest only once one is near the screen. */

import { defineElement } from "../element/element";
import { loadScript, ownUrl } from "../scripts";

const embed = new URL(`embed.js?v=${BUILD}`, ownUrl());

defineElement(async () => {
  await loadScript(embed);
  return globalThis.isosliceMount!;
});
