/** `isoslice/element`: the element for bundlers, which find the core and the worker by themselves. */

import { defineElement } from "../element/element";

defineElement(async () => (await import("./lazy")).mount);
