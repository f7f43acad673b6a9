// Batches, newest first, each with its progress.

import { get } from "./api.js";
import { h } from "./dom.js";
import { UNENDED, badge, batchLink, countedJobs, heading, link, pager, table, time } from "./parts.js";
import { elapsed, number } from "./words.js";

const PAGE = 50;
const BAR_ORDER = ["succeeded", "failed", "cancelled", ...UNENDED];

export const batchesView = ({ before }) => async () => {
  const found = await get("v1/batches", { before: before || null, limit: PAGE + 1 });
  const batches = found.slice(0, PAGE);
  const next = found.length > PAGE && batches.at(-1).sequence;
  return [heading("Batches"), h("section", {}, batchTable(batches), pager(next))];
};

export const unended = (batch) => UNENDED.reduce((sum, state) => sum + batch[state], 0);

/** A job that was there only for a failure that did not come is cancelled, and does not spoil its batch. */
export function stateOf(batch) {
  if (unended(batch) > 0) return batch.queued === unended(batch) ? "queued" : "running";
  if (batch.failed > 0) return "failed";
  return batch.cancelled > batch.needless ? "cancelled" : "succeeded";
}

export function progress(batch) {
  const states = BAR_ORDER.filter((state) => batch[state] > 0);
  const summary = states.map((state) => `${number(batch[state])} ${state}`).join(", ");
  return h("div", { class: "progress", role: "img", "aria-label": summary, title: summary },
    states.map((state) => h("span", { key: state, class: state, style: { "flex-grow": batch[state] } })));
}

export const batchTable = (batches) =>
  table(batches, [
    ["Batch", (batch) => batchLink(batch.name), "name"],
    ["State", (batch) => badge(stateOf(batch))],
    ["Progress", progress, "prose"],
    ["Succeeded", (batch) => `${number(batch.succeeded)} of ${number(batch.jobs)}`, "figure"],
    ["Failures", (batch) => batch.failed > 0
      && link(countedJobs({ batch: batch.name, state: "failed" }), h("strong", { class: "failed" }, `${number(batch.failed)} failed`)), "figure"],
    ["Time", (batch) => elapsed(batch.submittedAt, batch.endedAt), "figure minor"],
    ["Submitted", (batch) => time(batch.submittedAt), "figure minor"],
  ], {
    key: (batch) => batch.name,
    empty: ["No batch yet. Send one with ", h("code", {}, "evenkeel submit FILE"), "."],
    look: "stacked",
  });
