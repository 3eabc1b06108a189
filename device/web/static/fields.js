// The controls of the settings.

import { button, fillSelect, tag } from "./dom.js";
import { asNumber, draft } from "./draft.js";
import { say } from "./words.js";

export const labelled = (label, control) => tag("label", {}, tag("span", {}, label), control);

export function textBox(value, onInput, attributes = {}) {
  const input = tag("input", { autocomplete: "off", autocapitalize: "off", ...attributes });
  input.value = value ?? "";
  input.oninput = () => onInput(input.value);
  return input;
}

// An empty box stands for `blank`.
export function numberBox(value, onInput, blank, attributes = {}) {
  const read = (typed) => onInput(typed.trim() ? asNumber(typed) : blank);
  return textBox(value === blank ? "" : value, read, { inputmode: "decimal", ...attributes });
}

// `options` are pairs of any value and its name.
export function choiceBox(value, options, onChoice, attributes = {}) {
  const all = options.some(([each]) => each === value) ? options : [[value, String(value)], ...options];
  const select = fillSelect(tag("select", attributes), all.map(([, name], place) => [place, name]));
  select.value = all.findIndex(([each]) => each === value);
  select.onchange = () => onChoice(all[select.value][0]);
  return select;
}

// Each makes a control for a key. `spell` says one of its values.
export const CONTROLS = {
  text: ({ key }) => textBox(draft.get(key), (typed) => draft.set(key, typed)),
  number: ({ key, blank = "" }) => numberBox(draft.get(key), (number) => draft.set(key, number), blank),
  numbers: ({ key }) => textBox(draft.get(key).join(", "), (typed) => {
    draft.set(key, typed.normalize("NFKC").split(/[\s,、]+/).filter(Boolean).map(asNumber));
  }),
  choice({ key, choices, spell = say, then }) {
    const values = choices?.() ?? draft.state.settings[key].choices;
    return choiceBox(draft.get(key), values.map((value) => [value, spell(value)]), (value) => {
      then?.(draft.get(key), value);
      draft.set(key, value, true);
    });
  },
  share({ key, spell }) {
    const slider = tag("input", { type: "range", min: 0, max: 1, step: 0.01 }), shown = tag("output", {}, spell(draft.get(key)));
    slider.value = draft.get(key);
    slider.oninput = () => (draft.set(key, Number(slider.value)), (shown.value = spell(draft.get(key))));
    return tag("div", { class: "row" }, slider, shown);
  },
};

export const spellValue = (value, spell = String) => (value === "" || value?.length === 0 ? say("none") : spell(value));

// Under a setting that is not the config file's: what the file has, and the way back to it.
export function originOf(key, spell) {
  const { config } = draft.state.settings[key];
  const back = button(say("Use that"), () => draft.set(key, config, true), { class: "link" });
  const note = tag("p", { class: "note origin", "data-key": key }, `${say("Set here. In the config file")}: ${spellValue(config, spell)} `, back);
  note.hidden = !draft.differsFromConfig(key);
  return note;
}
