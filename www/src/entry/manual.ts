/** The script within `manual.html`. */

import { followFragment } from "../reader/pages";
import { offerSearch } from "../reader/search";

followFragment();
offerSearch();
