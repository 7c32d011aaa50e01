/** Searching the manual. The index is made from the page itself, when the first word is typed. */

import { html, render } from "lit/html.js";
import MiniSearch, { type SearchResult } from "minisearch";

const MOST_RESULTS = 12;
/** The characters of an excerpt that come before the match, and its whole length. */
const [LEAD, EXCERPT] = [40, 150];
/** Shorter words are one slip away from too many others. */
const LEAST_FUZZY_LENGTH = 5;

/** A heading, with the text up to the next. */
interface Section {
  id: string;
  page: string;
  heading: string;
  text: string;
}

function sectionsOf(article: HTMLElement): Section[] {
  const page = article.querySelector("h1")!.textContent;
  const sections: Section[] = [];
  for (const block of article.children) {
    if (block.matches("h1, h2, h3")) sections.push({ id: block.id, page, heading: block.textContent, text: "" });
    else sections.at(-1)!.text += `${block.textContent.replace(/\s+/g, " ")} `;
  }
  return sections;
}

function makeIndex(): MiniSearch<Section> {
  const fields = ["page", "heading", "text"];
  const index = new MiniSearch<Section>({
    fields,
    storeFields: fields,
    searchOptions: { boost: { heading: 4 }, combineWith: "AND", prefix: true },
  });
  index.addAll([...document.querySelectorAll<HTMLElement>("article:not(#index)")].flatMap(sectionsOf));
  return index;
}

/** Sections that have the query as it was typed, such as a setting's key, come first. Slips are a last resort. */
function find(index: MiniSearch<Section>, query: string): SearchResult[] {
  const found = index.search(query);
  if (!found.length) return index.search(query, { fuzzy: (word) => word.length >= LEAST_FUZZY_LENGTH && 0.25 });
  const isLiteral = ({ heading, text }: SearchResult) => Number(`${heading} ${text}`.toLowerCase().includes(query));
  return found.sort((a, b) => isLiteral(b) - isLiteral(a));
}

function entry(result: SearchResult, query: string) {
  const { id, page, heading, text } = result as SearchResult & Section;
  const lower = text.toLowerCase();
  const match = [query, ...result.terms].find((term) => lower.includes(term)) ?? "";
  const at = lower.indexOf(match);
  const from = at > LEAD ? text.lastIndexOf(" ", at - LEAD) + 1 : 0;
  const [before, after] = [text.slice(from, at), text.slice(at + match.length, from + EXCERPT)];
  return html`<li>
    <a href="#${id}">
      <b>${page === heading ? page : `${page} › ${heading}`}</b>
      ${from ? "…" : ""}${before}<mark>${text.slice(at, at + match.length)}</mark>${after}…
    </a>
  </li>`;
}

export function offerSearch(): void {
  const input = document.querySelector<HTMLInputElement>("#search")!;
  const [box, results] = [input.parentElement!, document.getElementById("results")!];
  const [status, list] = [results.querySelector("p")!, results.querySelector("ol")!];
  let index: MiniSearch<Section> | undefined;

  const search = () => {
    const query = input.value.trim().toLowerCase();
    results.hidden = !query;
    if (!query) return;
    const found = find((index ??= makeIndex()), query);
    status.textContent = found.length ? `Sections found: ${found.length}` : "Nothing was found. Try fewer words.";
    const entries = found.slice(0, MOST_RESULTS).map((result) => entry(result, query));
    render(entries, list);
    results.scrollTop = 0;
  };
  input.addEventListener("input", search);
  input.addEventListener("focus", search);
  // On a slow network, a word may have been typed before this script came.
  search();

  box.addEventListener("keydown", (event) => {
    const stops = [input, ...list.querySelectorAll("a")];
    const at = stops.findIndex((stop) => stop === event.target);
    if (event.key === "ArrowDown") stops[at + 1]?.focus();
    else if (event.key === "ArrowUp") stops[at - 1]?.focus();
    else if (event.key === "Enter" && at === 0 && !results.hidden) stops[1]?.click();
    else if (event.key === "Escape") {
      input.focus();
      results.hidden = true;
    } else return;
    event.preventDefault();
  });
  const closeUnlessInBox = ({ target }: Event) => {
    if (!box.contains(target as Node)) results.hidden = true;
  };
  document.addEventListener("click", closeUnlessInBox);
  document.addEventListener("focusin", closeUnlessInBox);
  list.addEventListener("click", () => (results.hidden = true));
}
