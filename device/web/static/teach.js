// The latest no-reads, to teach from, and the lessons so far.

import { bench, call } from "./api.js";
import { $, attempt, button, describe, tag } from "./dom.js";
import { reviewOf } from "./review.js";
import { whenShown } from "./views.js";
import { clock, say } from "./words.js";

const STEP = 3;
const rows = new Map(); // by id; a row is never rebuilt, lest typing be lost
let shown = STEP;

function rowOf(answer) {
  const review = reviewOf(answer), heading = tag("p", {}, tag("time", {}, clock(answer.time)), " ", ...describe(answer));
  const row = { review, element: tag("li", { class: "stack" }, heading, review.element), touched: false };
  row.element.onpointerdown = row.element.oninput = () => (row.touched = true);
  return row;
}

function isBeingCorrected({ review, element, touched }) {
  const { top, bottom } = element.getBoundingClientRect();
  return (touched || review.inUse) && bottom > 0 && top < innerHeight;
}

// While one is being corrected nothing moves, unless the person has `asked`.
export async function refreshNoReads(asked = false) {
  const { answers } = await call(`answers?status=no-read&with_picture&last=${shown + 1}`);
  const wanted = answers.slice(0, shown);
  if (asked || ![...rows.values()].some(isBeingCorrected)) {
    for (const [id, row] of rows) {
      row.touched = false;
      if (!row.review.inUse && !wanted.some((answer) => answer.id === id)) rows.delete(id), row.review.remove(), row.element.remove();
    }
    let above = null;
    for (const answer of wanted) {
      if (!rows.has(answer.id)) {
        rows.set(answer.id, rowOf(answer));
        above ? above.after(rows.get(answer.id).element) : $("no-reads").prepend(rows.get(answer.id).element);
      }
      rows.get(answer.id).review.update(answer);
      above = rows.get(answer.id).element;
    }
  }
  $("newer").classList.toggle("unseen", wanted.every(({ id }) => rows.has(id)));
  $("newer").onclick = () => refreshNoReads(true);
  $("older").hidden = answers.length <= shown;
  $("older").onclick = () => ((shown += 2 * STEP), refreshNoReads(true));
  const invitation = bench.can_be_taught ? "Put the text right and teach it, and the bench learns that hand." : "";
  const hint = !bench.keeps_pictures ? "This bench keeps no pictures." : answers.length ? invitation : "None to show.";
  $("teach-hint").textContent = say(hint);
}

function showLessons({ lessons }) {
  $("lessons-note").textContent = lessons.length ? "" : say("Nothing has been taught yet.");
  $("lessons").replaceChildren(...lessons.map(({ lesson, time, taught }) => {
    const forget = button(say("Forget"), () => {
      if (!confirm(say("Forget this lesson? It cannot be brought back."))) return;
      attempt(forget, $("lessons-note"), async () => showLessons(await call(`lessons/${lesson}`, "DELETE")));
    });
    const text = [...taught].slice(0, 40).join("") + ([...taught].length > 40 ? "…" : "");
    return tag("li", {}, tag("time", {}, clock(time)), tag("span", { lang: "ja" }, text), forget);
  }));
}

export function startLessons() {
  whenShown("settings", () => attempt(null, $("lessons-note"), async () => showLessons(await call("lessons"))));
}
