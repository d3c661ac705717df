// The model that is being edited. It lives in the address, and in the tab's storage for when one comes back.

const LONGEST_ADDRESS = 100_000;
const MOST_UNDONE = 50;

export const isBlank = (line) => !Object.entries(line).some(([column, cell]) => cell && column !== "model");

function parsed(text) {
  try {
    const { name, lines } = JSON.parse(text);
    const cells = (line) => Object.entries(line).map(([column, cell]) => [column, String(cell)]);
    return { name: String(name), lines: lines.map((line) => Object.fromEntries(cells(line))) };
  } catch {
    return null;
  }
}

export class Draft {
  #saved = [];

  constructor() {
    const shared = parsed(new URLSearchParams(location.hash.slice(1)).get("model"));
    Object.assign(this, shared ?? parsed(sessionStorage.getItem("model")) ?? { name: "", lines: [] });
    // Other pages add a line by a link.
    const address = new URL(location);
    if (address.searchParams.has("item")) {
      const line = { model: this.lines.at(-1)?.model ?? "", amount: "1" };
      for (const column of ["item", "unit", "location"]) {
        line[column] = address.searchParams.get(column) ?? "";
        address.searchParams.delete(column);
      }
      this.lines = [...this.lines.filter((other) => !isBlank(other)), line];
      history.replaceState(null, "", address);
    }
  }

  get title() {
    return this.name.trim() || "My model";
  }

  get canUndo() {
    return this.#saved.length > 1;
  }

  // A line that names only its model is sent empty, so that it is skipped and the others keep their numbers.
  question(before = {}) {
    return JSON.stringify({ name: this.title, lines: this.lines.map((line) => (isBlank(line) ? {} : line)), before });
  }

  save() {
    const text = JSON.stringify({ name: this.name, lines: this.lines }, (key, cell) => (cell === "" && key !== "name" ? undefined : cell));
    if (text !== this.#saved.at(-1)) this.#saved = [...this.#saved.slice(-MOST_UNDONE), text];
    const address = new URL(location);
    const hash = new URLSearchParams({ model: text }).toString();
    address.hash = hash.length > LONGEST_ADDRESS || this.lines.every(isBlank) ? "" : hash;
    history.replaceState(null, "", address);
    try {
      sessionStorage.setItem("model", text);
    } catch {
      sessionStorage.removeItem("model"); // too large: better none than an older one
    }
  }

  undo() {
    this.save();
    this.#saved.pop();
    Object.assign(this, parsed(this.#saved.at(-1)));
  }

  // Copies the last model under a new name. Parameters of the whole table stay shared.
  addAlternative() {
    const own = this.lines.filter((line) => !isBlank(line) && (line.model || line.unit?.toLowerCase() !== "parameter"));
    for (const line of own) line.model ||= this.title;
    const names = new Set(own.map((line) => line.model));
    let number = 1;
    while (names.has(`Alternative ${number}`)) number++;
    const copies = own.filter((line) => line.model === own.at(-1).model);
    this.lines = this.lines.filter((line) => !isBlank(line));
    this.lines.push(...copies.map((line) => ({ ...line, model: `Alternative ${number}` })));
  }

  // Like lines of one model count as one purchase, so they change together.
  buyFrom({ row, origin, location, product }, kind) {
    const first = { ...this.lines[row - 1] };
    const isAlike = (line) => ["model", "item", "location", "origin"].every((key) => (line[key] || "") === (first[key] || ""));
    const cells = kind === "process" ? { item: product, location, origin } : { location: first.location || location, origin };
    for (const line of this.lines.filter(isAlike)) Object.assign(line, cells);
  }
}
