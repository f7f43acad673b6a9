// Jobs, a page at a time. Those in a final state are listed by their end, and any others by their submission.

import { cancelButton, retryButton } from "./actions.js";
import { get } from "./api.js";
import { h } from "./dom.js";
import { STATES, UNENDED, actions, badge, batchLink, heading, jobLink, lastLine, link, pager, quiet, table, time } from "./parts.js";
import { address, go, varied } from "./place.js";

const PAGE = 50;
const TYPING_PAUSE_MS = 250;
const NAME_FILTERS = [["batch", "Batch"], ["queue", "Queue"], ["node", "Node"], ["type", "Type"], ["owner", "Owner"]];
const TEXT_FILTERS = [["search", "Part of an id"], ...NAME_FILTERS];
const FILTERS = ["state", "retried", "reason", "lastLine", ...TEXT_FILTERS.map(([name]) => name)];

/** The fields as they were typed, which the address has only later and without the spaces around them. */
let typed = {};
let typing;
let applying = false;

/** An empty `lastLine` stands for the jobs that printed nothing. Any other empty filter is none. */
const filterOf = (parameters) =>
  Object.fromEntries(FILTERS.filter((name) => parameters[name] || (name === "lastLine" && name in parameters)).map((name) => [name, parameters[name]]));

export function jobsView(parameters) {
  if (!applying) {
    clearTimeout(typing);
    typed = {};
  }
  const filter = filterOf(parameters);
  const byEnd = Boolean(filter.state) && filter.state.split(",").every((state) => !UNENDED.includes(state));
  const empty = `No job matches.${NAME_FILTERS.some(([name]) => filter[name]) ? " Only the search takes part of a name, or any letter case." : ""}`;
  return async () => {
    const { jobs, next } = await get("v1/jobs", { ...filter, order: byEnd ? "ended" : null, before: parameters.before || null, limit: PAGE });
    return layout(filter, bulkActions(filter, jobs), jobTable(jobs, { byEnd, empty }), pager(next));
  };
}

/** The filters stay, so that one that the gateway refuses can be corrected. */
export const jobsFrame = (parameters, message) => layout(filterOf(parameters), [], quiet(message));

const layout = (filter, buttons, ...content) =>
  [heading("Jobs", actions(buttons)), h("section", {}, filters(filter), narrowing(filter), content)];

/** "exit status 1" says little, and a program's last line usually says the rest. */
export const reason = (job) =>
  [job.reason, lastLine(job.lastLine), job.retriedAs && quiet("Retried as ", jobLink(job.retriedAs))];

export const jobTable = (jobs, { inBatch = false, byEnd = false, empty = "No job matches." } = {}) =>
  table(jobs, [
    ["Job", (job) => jobLink(job.id), "name"],
    ["State", (job) => badge(job.state)],
    ["Reason", reason, "prose"],
    ["Kind", (job) => job.kind, "name minor"],
    !inBatch && ["Batch", (job) => job.batch && batchLink(job.batch), "name minor"],
    ["Queue", (job) => job.queue, "name minor"],
    jobs.some((job) => job.owner) && ["Owner", (job) => job.owner, "name minor"],
    ["Node", (job) => job.node, "name minor"],
    byEnd ? ["Ended", (job) => time(job.endedAt), "figure minor"] : ["Submitted", (job) => time(job.submittedAt), "figure minor"],
  ], { key: (job) => job.id, empty, look: "stacked" });

function applyTyped() {
  applying = true;
  const changes = Object.entries(typed).map(([name, text]) => [name, text.trim() || null]);
  go(varied({ ...Object.fromEntries(changes), before: null }), { replace: true });
  applying = false;
}

function filters(filter) {
  function oninput({ currentTarget: form, target }) {
    const from = location.hash;
    typed[target.name] = target.value;
    clearTimeout(typing);
    typing = setTimeout(() => form.isConnected && location.hash === from && applyTyped(), TYPING_PAUSE_MS);
  }
  const field = (name, label) => ({ name, "aria-label": label, value: () => typed[name] ?? filter[name] ?? "" });
  const choice = (name, label, options) =>
    h("select", field(name, label), options.map(([value, text = value]) => h("option", { value }, text)));
  const states = [...new Set([...STATES, filter.state].filter(Boolean))];
  return h("form", { role: "search", oninput, onsubmit: (event) => event.preventDefault() },
    choice("state", "State", [["", "Any state"], ...states.map((state) => [state])]),
    choice("retried", "Retries", [["", "All tries"], ["false", "Latest tries"], ["true", "Earlier tries"]]),
    TEXT_FILTERS.map(([name, label]) => h("input", { ...field(name, label), type: "search", placeholder: label, autocapitalize: "off" })),
    Object.keys(filter).length > 0 && link(address("jobs"), "Clear"));
}

/** The filters that come from a batch's failures, and have no field. */
const narrowing = ({ reason: why, lastLine: line }) =>
  (why !== undefined || line !== undefined) && quiet(
    "Only jobs",
    why !== undefined && [" with the reason ", h("code", {}, why)],
    line !== undefined && (line ? [" whose last line is ", h("code", {}, line)] : " that printed nothing"),
    ". ", link(varied({ reason: null, lastLine: null, before: null }), "Show the others too"));

/** Offered only for filters that the API can act on, so that an action never reaches further than the list. */
function bulkActions({ state, batch, queue, retried = "false", ...others }, jobs) {
  if (!(state || batch || queue) || retried !== "false" || Object.keys(others).length > 0) return [];
  const which = [state, "jobs", batch && `of batch "${batch}"`, queue && `in queue "${queue}"`].filter(Boolean).join(" ");
  const open = state?.split(",").filter((each) => UNENDED.includes(each)).join(",");
  return [
    state === "failed" && jobs.some((job) => !job.retriedAs && !job.record)
      && retryButton("Retry all", { state, batch, queue }, { question: `Run all ${which} again, with those cancelled because of them?` }),
    jobs.some((job) => UNENDED.includes(job.state))
      && cancelButton("Cancel all", { state: open, batch, queue }, { question: `Cancel all ${which}, on every page?` }),
  ];
}
