// What every page does.

import { element, fill, fillParts } from "./parts.js";
import { suggest } from "./suggestions.js";
import { makeSortable } from "./tables.js";

const POLL_MILLISECONDS = 5000;

function setUpSearch() {
  const input = document.querySelector("#search");
  suggest(input, (option) => location.assign(option.href));
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target.matches("input, select")) return;
    event.preventDefault();
    input.focus();
    input.select();
  });
}

function setUpSelectors() {
  for (const select of document.querySelectorAll("select[data-parameter]")) {
    select.addEventListener("change", () => {
      const address = new URL(location);
      address.searchParams.set(select.dataset.parameter, select.value);
      address.hash = select.dataset.anchor ?? address.hash;
      sessionStorage.setItem("focus", select.id);
      location.assign(address);
    });
  }
  addEventListener("pageshow", () => {
    // Going back restores what was chosen last, which is not what this page shows.
    for (const select of document.querySelectorAll("select[data-parameter]")) {
      select.selectedIndex = Math.max([...select.options].findIndex((option) => option.defaultSelected), 0);
    }
    document.getElementById(sessionStorage.getItem("focus"))?.focus({ preventScroll: true });
    sessionStorage.removeItem("focus");
  });
}

function toggle(button, isOpen = button.ariaExpanded !== "true") {
  const branch = button.parentElement;
  if (isOpen && !branch.nextElementSibling) {
    branch.after(element("div"));
    fill(branch.nextElementSibling, button.dataset.opens);
  }
  if (branch.nextElementSibling) branch.nextElementSibling.hidden = !isOpen;
  button.ariaExpanded = String(isOpen);
}

function setUpChain() {
  addEventListener("click", (event) => {
    const button = event.target.closest(".branch")?.querySelector("button");
    if (button && !event.target.closest("a")) toggle(button);
  });
  addEventListener("keydown", (event) => {
    if (!event.target.matches(".branch button")) return;
    const shown = [...document.querySelectorAll(".branch button")].filter((button) => button.offsetParent);
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) shown[shown.indexOf(event.target) + step]?.focus();
    else if (event.key === "ArrowRight" || event.key === "ArrowLeft") toggle(event.target, event.key === "ArrowRight");
    else return;
    event.preventDefault();
  });
}

// The browser's own tooltip takes a second to show.
function setUpTooltip() {
  const tooltip = document.body.appendChild(element("div", { className: "tooltip", hidden: true }));
  addEventListener("pointermove", (event) => {
    const country = event.target.closest?.("[data-country]");
    tooltip.hidden = !country;
    if (!country) return;
    country.ariaLabel ??= country.removeChild(country.querySelector("title")).textContent;
    tooltip.textContent = country.ariaLabel;
    tooltip.style.left = `${Math.max(Math.min(event.clientX + 12, innerWidth - 300), 4)}px`;
    tooltip.style.top = `${event.clientY + 16}px`;
  });
  addEventListener("scroll", () => (tooltip.hidden = true));
}

function watchForNewerBuild() {
  const banner = document.querySelector("#newer");
  async function look() {
    if (document.hidden) return;
    const status = await fetch("/build/status").then((response) => response.json()).catch(() => null);
    if (status) banner.hidden = !status.has_successor && status.build === document.documentElement.dataset.build;
  }
  banner.querySelector("button").addEventListener("click", async (event) => {
    event.target.disabled = true;
    await fetch("/build/newest", { method: "POST" });
    location.reload();
  });
  look();
  setInterval(look, POLL_MILLISECONDS);
  document.addEventListener("visibilitychange", look);
}

setUpSearch();
setUpSelectors();
setUpChain();
setUpTooltip();
document.querySelectorAll(".sortable th").forEach(makeSortable);
fillParts(document);
watchForNewerBuild();
