// Parts of a page that the server draws later. It escapes all text, so its markup is safe to insert.

export class Refusal extends Error {}

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export async function ask(address, options = {}) {
  // The server refuses a part of another build than the page's.
  const headers = { "Tradewind-Build": document.documentElement.dataset.build };
  const response = await fetch(address, { ...options, headers });
  if (response.ok) return response;
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  throw new Refusal(page.body.textContent.trim());
}

export function problem(error) {
  const text = error instanceof Refusal ? error.message : "The explorer does not answer. Is it still running?";
  return element("p", { className: "note problem", role: "alert" }, text);
}

export async function fill(place, address, options) {
  place.ariaBusy = "true";
  try {
    place.innerHTML = await (await ask(address, options)).text();
    fillParts(place, options);
  } catch (error) {
    if (error.name !== "AbortError") place.replaceChildren(problem(error));
  }
  place.ariaBusy = "false";
}

export function fillParts(root, options) {
  for (const part of root.querySelectorAll("div[data-part]")) fill(part, part.dataset.part, options);
  for (const closed of root.querySelectorAll("details[data-part]")) {
    const open = () => fill(closed.appendChild(element("div")), closed.dataset.part, options);
    closed.addEventListener("toggle", open, { once: true });
  }
}
