/** The script within `manual.html`. Without it, the manual is one long page. */

import { followFragment } from "../reader/pages";
import { offerSearch } from "../reader/search";

followFragment();
offerSearch();
