// The table of a model's lines, which is scored again after each edit.

import { Draft, isBlank } from "./draft.js";
import { ask, element, fillParts, problem, Refusal } from "./parts.js";
import { suggest } from "./suggestions.js";

const PAUSE_MILLISECONDS = 350;
const LINES_AT_ONCE = 100;

const byId = (id) => document.getElementById(id);
const editor = byId("editor");
const settings = JSON.parse(editor.dataset.settings);
const draft = new Draft();
const noTotals = byId("totals").firstElementChild;
let shown = LINES_AT_ONCE;
let results = {}; // by row
let scores = {}; // by model
let pause, scoring;

const faultyRows = () => Object.keys(results).filter((row) => results[row].fault).slice(0, LINES_AT_ONCE);

function drawLine(line, at) {
  const row = byId("line").content.firstElementChild.cloneNode(true);
  row.dataset.row = row.querySelector(".row").textContent = at + 1;
  for (const input of row.querySelectorAll("input")) {
    input.value = line[input.name] ?? "";
    input.addEventListener("input", () => {
      line[input.name] = input.value;
      scoreSoon();
    });
  }
  suggest(row.querySelector("[name=item]"), (option) => {
    const cells = JSON.parse(option.dataset.cells);
    change(() => Object.assign(line, cells, { amount: line.amount || "1", unit: line.unit || cells.unit }));
    focus(at + 1, "amount");
  });
  row.querySelector(".remove").addEventListener("click", () => {
    change(() => draft.lines.splice(at, 1));
    focus(Math.min(at + 1, draft.lines.length), "item");
  });
  return row;
}

// A faulty line shows wherever it stands in a long table.
function drawLines() {
  if (!draft.lines.length) draft.lines.push({});
  const faulty = faultyRows();
  const isShown = (at) => at < shown || at === draft.lines.length - 1 || faulty.includes(String(at + 1));
  byId("lines").replaceChildren(...draft.lines.flatMap((line, at) => (isShown(at) ? drawLine(line, at) : [])));
  const hidden = draft.lines.length - byId("lines").childElementCount;
  Object.assign(byId("more"), { hidden: !hidden, textContent: `Show more lines (${hidden.toLocaleString("en")} left)` });
  for (const column of ["model", "comment"]) {
    editor.classList.toggle(`has-${column}`, draft.lines.some((line) => line[column]));
  }
  byId("name").value = draft.name;
}

function drawResults() {
  for (const row of byId("lines").children) {
    const result = results[row.dataset.row] ?? {};
    const offer = ({ text, cells }) => {
      const onclick = () => change(() => Object.assign(draft.lines[row.dataset.row - 1], cells));
      return cells ? element("button", { type: "button", onclick }, text) : element("div", {}, text);
    };
    const words = result.fault ?? result.text ?? "";
    row.querySelector(".match").replaceChildren(words, ...(result.candidates ?? []).map(offer));
    row.querySelector(".result b").textContent = result.score ?? "";
    row.querySelector(".result small").textContent = result.share ?? "";
    row.classList.toggle("faulty", "fault" in result);
    row.classList.toggle("fallback", Boolean(result.isFallback));
  }
}

function focus(row, column) {
  const input = editor.querySelector(`[data-row="${row}"] [name=${column}]`);
  input?.focus();
  input?.select();
  return input;
}

function change(edit) {
  edit();
  results = {};
  drawLines();
  score();
}

function markStale() {
  clearTimeout(pause);
  scoring?.abort();
  document.body.classList.add("stale");
  editor.ariaBusy = "true";
}

function scoreSoon() {
  markStale();
  pause = setTimeout(score, PAUSE_MILLISECONDS);
}

async function score() {
  markStale();
  draft.save();
  const isEmpty = draft.lines.every(isBlank);
  byId("empty").hidden = !isEmpty;
  byId("undo").disabled = !draft.canUndo;
  for (const button of document.querySelectorAll("[data-download], #duplicate, #clear")) button.disabled = isEmpty;
  scoring = new AbortController();
  const options = { method: "POST", body: draft.question(scores), signal: scoring.signal };
  const footprint = byId("footprint");
  try {
    const unasked = { lines: isEmpty ? {} : { 1: { text: "Give an amount to see the score." } }, scores: {}, html: "" };
    const hasAmounts = draft.lines.some((line) => line.amount);
    const answer = hasAmounts ? await (await ask(editor.dataset.score, options)).json() : unasked;
    results = answer.lines;
    scores = answer.scores ?? scores;
    footprint.innerHTML = answer.html;
    byId("totals").replaceChildren(footprint.querySelector("[data-totals]") ?? noTotals);
    fillParts(footprint, options);
  } catch (error) {
    if (error.name === "AbortError") return;
    results = {};
    footprint.replaceChildren(problem(error));
    byId("totals").replaceChildren(noTotals);
  }
  if (faultyRows().some((row) => !editor.querySelector(`[data-row="${row}"]`))) drawLines();
  drawResults();
  document.body.classList.remove("stale");
  editor.ariaBusy = "false";
}

function addLine() {
  const { model } = draft.lines.at(-1);
  change(() => draft.lines.push(model ? { model } : {}));
  focus(draft.lines.length, "item");
}

function replaceDraft(name, lines) {
  scores = {};
  shown = LINES_AT_ONCE;
  change(() => Object.assign(draft, { name, lines }));
}

async function reporting(work) {
  byId("messages").replaceChildren();
  try {
    await work();
  } catch (error) {
    byId("messages").replaceChildren(problem(error));
  }
}

async function upload(file) {
  if (file.size > settings.largestFile) {
    throw new Refusal(`${file.name} is larger than ${settings.largestFile / 1e6} MB. \`tradewind model\` takes it.`);
  }
  const response = await ask(`/model/upload?${new URLSearchParams({ name: file.name })}`, { method: "POST", body: file });
  const { name, lines, remarks } = await response.json();
  byId("messages").append(...remarks.map((text) => element("p", { className: "note warning" }, text)));
  replaceDraft(name, lines);
}

async function download(address) {
  const response = await ask(address, { method: "POST", body: draft.question() });
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: `${draft.title}.${new URL(address, location).searchParams.get("format")}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const clicks = {
  add: addLine,
  duplicate: () => change(() => draft.addAlternative()),
  undo: () => change(() => draft.undo()),
  clear: () => replaceDraft("", []),
  example: () => replaceDraft("Example", structuredClone(settings.example)),
  upload: () => byId("file").click(),
  more() {
    shown += LINES_AT_ONCE;
    drawLines();
    drawResults();
  },
};
for (const [id, action] of Object.entries(clicks)) byId(id)?.addEventListener("click", action);
addEventListener("click", ({ target: { dataset } }) => {
  if (dataset.download) reporting(() => download(dataset.download));
  if (dataset.origin && editor.ariaBusy !== "true") change(() => draft.buyFrom(dataset, results[dataset.row].kind));
});
byId("name").addEventListener("input", (event) => {
  draft.name = event.target.value;
  scoreSoon();
});
byId("lines").addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.defaultPrevented || !event.target.name) return;
  const next = event.target.closest(".line").nextElementSibling;
  if (next) focus(next.dataset.row, event.target.name);
  else addLine();
});
byId("file").addEventListener("change", async ({ target }) => {
  if (target.files.length) await reporting(() => upload(target.files[0]));
  target.value = "";
});
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  const [file] = event.dataTransfer.files;
  if (!file) return;
  event.preventDefault();
  reporting(() => upload(file));
});
addEventListener("hashchange", () => location.hash.startsWith("#model=") && location.reload());
change(() => {});
