// What several views are made of.

import { h } from "./dom.js";
import { address, here, varied } from "./place.js";
import { clock, number, percent } from "./words.js";

export const UNENDED = ["running", "assigned", "queued"];
export const STATES = ["failed", ...UNENDED, "succeeded", "cancelled"];

export const link = (href, ...content) => h("a", { href }, content);
export const jobLink = (id) => link(address("job", { id }), id);
export const batchLink = (name) => link(address("batch", { name }), name);
export const nodeLink = (node) => link(address("jobs", { node }), node);
export const lastLine = (line) => Boolean(line) && h("code", { class: "last-line" }, line);
export const actions = (...buttons) => h("div", { class: "actions" }, buttons);
export const badge = (state) => h("span", { class: `badge ${state}` }, state);
export const quiet = (...content) => h("p", { class: "quiet" }, content);
export const time = (instant) => instant && h("time", { datetime: instant, title: instant }, clock(instant));

export const heading = (title, ...beside) => h("div", { class: "heading" }, h("h1", {}, title), beside);

export const card = (title, { aside, look = "" }, ...content) =>
  h("section", { key: title, class: look, "aria-label": title },
    h("div", { class: "heading" }, h("h2", {}, title), aside && h("span", { class: "quiet" }, aside)),
    content);

/** Pairs of a name and a value. Those with no value are left out. */
export const facts = (pairs) =>
  h("dl", {}, pairs.map(([name, value]) => (value ?? false) !== false && h("div", {}, h("dt", {}, name), h("dd", {}, value))));

/**
 * A column is its title, a function from a row to its cell, and its look: `name` and `prose` wrap, `figure` aligns
 * right, and `minor` is left out on a phone. There a `stacked` table shows each row as a block, in which a `labelled`
 * cell has its title before it. A column that is false is left out.
 */
export function table(rows, wanted, { key, empty, look }) {
  if (rows.length === 0) return quiet(empty);
  const columns = wanted.filter(Boolean);
  return h("table", { class: look },
    h("thead", {}, h("tr", {}, columns.map(([title, , kind]) => h("th", { class: kind, scope: "col" }, title)))),
    h("tbody", {}, rows.map((row) =>
      h("tr", { key: key(row) }, columns.map(([title, cell, kind]) => h("td", { class: kind, "data-title": title }, cell(row)))))));
}

/** A bar for each row, which has a `key`, a `name`, a `share` and a `figure`. A line across them marks the `level`. */
export const bars = (rows, level) =>
  h("div", { class: level === undefined ? "rows" : "rows levelled", style: { "--at": percent(Math.min(1, level ?? 0)) } },
    rows.map(({ key, name, share, figure, resting, note }) =>
      h("div", { key, class: resting ? "bar resting" : "bar", style: { "--share": percent(Math.min(1, share)) } },
        h("span", {}, name), h("div", { class: "track" }), h("span", { class: "figure" }, figure), note && quiet(note))));

/** The address of the jobs behind a count. Counts go by the latest try of each job, so the list must too. */
export const countedJobs = (filter) => address("jobs", { ...filter, retried: "false" });

/** A count for each state, which leads to those jobs. */
export const totals = (counts, filter = {}) =>
  h("div", { class: "totals" }, STATES.map((state) =>
    h("a", { href: countedJobs({ ...filter, state }), class: counts[state] ? state : "none" },
      h("strong", {}, number(counts[state])), " ", state)));

export function pager(next, [first, further] = ["Newest", "Older"]) {
  const { before } = here().parameters;
  const turn = (label, cursor) => h("a", { class: "button", href: varied({ before: cursor }), onclick: () => scrollTo(0, 0) }, label);
  return Boolean(before || next) && h("nav", { class: "pager", "aria-label": "Pages" },
    Boolean(before) && turn(first, null),
    Boolean(next) && turn(further, next));
}
