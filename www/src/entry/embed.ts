/** `embed.js`: the part of the element that `iso-slicer.js` loads lazily. */

import { mountWith } from "../element/embedded";
import { poolBeside } from "../pool";
import { ownUrl } from "../scripts";

const script = ownUrl();
globalThis.isosliceMount = mountWith(poolBeside(script), script);
