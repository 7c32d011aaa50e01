/** The part of `isoslice/element` that a bundler splits off. */

import { createSlicer } from "isoslice";
import { mountWith } from "../element/embedded";
import { once } from "../waiting";

export const mount = mountWith(once(() => createSlicer()));
