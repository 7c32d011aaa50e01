/** Showing one of the manual's pages at a time: the one that the address's fragment is in. */

const link = (href: string, text: string) => Object.assign(document.createElement("a"), { href, textContent: text });

export function followFragment(): void {
  const [menu, nav] = [document.getElementById("menu")!, document.getElementById("pages")!];
  const articles = [...document.querySelectorAll("article")];
  const sections = Object.assign(document.createElement("div"), { className: "sections" });
  const manualTitle = document.title;
  const unfold = (open: boolean) => {
    menu.setAttribute("aria-expanded", String(open));
    if (open) nav.querySelector("[aria-current]")?.scrollIntoView({ block: "center" });
  };

  const show = () => {
    const id = location.hash.slice(1);
    // A heading that is gone leads to its page, and a page that is gone to the contents.
    const page = articles.find((article) => article.id === id.split("--")[0]) ?? document.getElementById("index")!;
    for (const article of articles) article.hidden = article !== page;
    document.title = page.id === "index" ? manualTitle : `${page.querySelector("h1")!.textContent} · ${manualTitle}`;

    nav.querySelector("[aria-current]")?.removeAttribute("aria-current");
    const entry = nav.querySelector(`[href="#${page.id}"]`);
    entry?.setAttribute("aria-current", "page");
    if (entry?.nextElementSibling !== sections) {
      sections.replaceChildren(...[...page.querySelectorAll("h2")].map((h2) => link(`#${h2.id}`, h2.textContent)));
      if (entry) entry.after(sections);
      else sections.remove();
      for (const shown of [sections, entry]) shown?.scrollIntoView({ block: "nearest" });
    }

    const target = document.getElementById(id) ?? page;
    target.tabIndex = -1;
    target.focus({ preventScroll: true });
    target.scrollIntoView();
  };

  menu.addEventListener("click", () => unfold(menu.getAttribute("aria-expanded") !== "true"));
  nav.addEventListener("click", () => unfold(false));
  addEventListener("hashchange", () => {
    unfold(false);
    show();
  });
  show();
}
