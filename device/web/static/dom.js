// Building the page. Text is only ever added as text, never as markup.

import { Refused, Unanswered } from "./api.js";
import { say, sayReason } from "./words.js";

export const $ = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.filter((child) => child || child === 0));
  return element;
}

export const tag = (name, attributes = {}, ...children) => filled(document.createElement(name), attributes, children);

export const shape = (name, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", name), attributes, children);

export function button(label, onClick, attributes = {}) {
  const made = tag("button", { type: "button", ...attributes }, ...[label].flat());
  made.onclick = onClick;
  return made;
}

const drawn = new WeakMap();

// Only if `data` has changed, or text could not be selected and a tap could miss.
export function redraw(element, data, make) {
  if (drawn.get(element) === JSON.stringify(data)) return;
  drawn.set(element, JSON.stringify(data));
  element.replaceChildren(...make());
}

// `options` are pairs of a value and its name. What was chosen stays so, if it is still there.
export function fillSelect(select, options) {
  const chosen = select.value;
  redraw(select, options, () => options.map(([value, name]) => tag("option", { value }, name)));
  if (options.some(([value]) => value === chosen)) select.value = chosen;
  return select;
}

export function onFile(input, take) {
  input.onchange = () => input.files[0] && take(input.files[0]).then(() => (input.value = ""));
}

export function download(blob, name) {
  const link = tag("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export function tell(note, text, isBad = false) {
  note.textContent = text;
  note.classList.toggle("bad", isBad);
}

export const explain = (error) => (error instanceof Refused ? say(error.why) : say("The bench is not answering."));

// Run what a button does, and show in `note` why if it fails.
export async function attempt(button, note, work) {
  if (button) button.disabled = true;
  tell(note, "");
  try {
    await work();
  } catch (error) {
    if (!(error instanceof Refused || error instanceof Unanswered)) reportError(error);
    tell(note, explain(error), true);
  }
  if (button) button.disabled = false;
}

// A guess never stands where a read would.
export function describe(reading) {
  const scores = [["score", reading.score], ["written", reading.written_total]].filter(([, value]) => value != null);
  const notes = scores.map(([name, value]) => `${say(name)} ${value}`);
  if (reading.status !== "ok") {
    // The journal keeps only the English of a fault.
    const reason = reading.status === "error" && !reading.reason?.code ? say("error") : reading.reason && sayReason(reading.reason);
    notes.unshift(reason, reading.text && `${say("best guess")}: ${reading.text}`);
  }
  const isCorrected = reading.taught && !reading.text.replace(/\s/g, "").includes(reading.taught);
  const verdict = reading.status === "ok"
    ? tag(isCorrected ? "s" : "span", { class: isCorrected ? "bad" : "good", lang: "ja" }, reading.text)
    : tag("span", { class: "bad" }, say(reading.status === "empty" ? "Nothing to read" : "No read"));
  return [verdict, " ", tag("small", {}, notes.filter(Boolean).join(" · ").replaceAll("\n", " "))];
}
