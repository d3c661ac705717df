// A list under an input, which follows what is typed. The input's `data-suggestions` is the list's address.

import { ask, element, problem } from "./parts.js";

let lists = 0;

export function suggest(input, choose) {
  const list = element("div", { id: `suggestions-${++lists}`, role: "listbox", ariaLabel: "Suggestions", hidden: true });
  input.after(list);
  Object.assign(input, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: "false" });
  input.setAttribute("aria-controls", list.id);
  let asking;

  const options = () => [...list.querySelectorAll("[role=option]")];
  const marked = () => list.querySelector("[aria-selected=true]");

  function mark(option) {
    for (const other of options()) other.ariaSelected = String(other === option);
    input.setAttribute("aria-activedescendant", option?.id ?? "");
    option?.scrollIntoView({ block: "nearest" });
  }

  function show(isShown) {
    if (!isShown) asking?.abort();
    list.hidden = !isShown;
    input.ariaExpanded = String(isShown);
    mark(null);
  }

  async function refresh() {
    if (!input.value.trim()) return show(false);
    asking?.abort();
    asking = new AbortController();
    const address = new URL(input.dataset.suggestions, location);
    address.searchParams.set("q", input.value);
    try {
      list.innerHTML = await (await ask(address, { signal: asking.signal })).text();
    } catch (error) {
      if (error.name === "AbortError") return;
      list.replaceChildren(problem(error));
    }
    options().forEach((option, at) => Object.assign(option, { id: `${list.id}-${at}`, tabIndex: -1 }));
    show(list.childElementCount > 0);
  }

  function pick(option) {
    show(false);
    choose(option);
  }

  input.addEventListener("input", refresh);
  input.addEventListener("blur", () => show(false));
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && list.hidden) refresh();
    else if (step) {
      const all = options();
      mark(marked() ? all.at((all.indexOf(marked()) + step) % all.length) : all.at(Math.min(step, 0)));
    } else if (event.key === "Enter" && marked()) pick(marked());
    else if (event.key === "Escape" && !list.hidden) show(false);
    else return;
    event.preventDefault();
  });
  list.addEventListener("mousedown", (event) => event.preventDefault()); // the input keeps the focus
  list.addEventListener("click", (event) => {
    const option = event.target.closest("[role=option]");
    if (!option || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    pick(option);
  });
}
