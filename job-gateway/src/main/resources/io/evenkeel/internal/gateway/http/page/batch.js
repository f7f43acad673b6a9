// One batch: how far it is, why jobs failed, and where the time went.

import { cancelButton, retryButton } from "./actions.js";
import { batchPath, get } from "./api.js";
import { progress, stateOf, unended } from "./batches.js";
import { h } from "./dom.js";
import { jobTable } from "./jobs.js";
import { actions, badge, card, countedJobs, facts, heading, jobLink, lastLine, link, quiet, table, time, totals } from "./parts.js";
import { address } from "./place.js";
import { timelineCard } from "./timeline.js";
import { counted, elapsed, number } from "./words.js";

const JOBS_SHOWN = 10;
const EXAMPLES_SHOWN = 3;

export function batchView({ name }) {
  let drawn = {};

  /** The timeline is the costly part, and that of an ended batch changes only with the batch. */
  async function timeline(batch) {
    const version = JSON.stringify(batch);
    if (unended(batch) > 0 || drawn.version !== version) {
      drawn = { version, card: timelineCard(await get(`${batchPath(name)}/timeline`)) };
    }
    return drawn.card;
  }

  return async () => {
    const [batch, { jobs }] = await Promise.all([get(batchPath(name)), get("v1/jobs", { batch: name, limit: JOBS_SHOWN })]);
    return [
      heading(name, badge(stateOf(batch)), buttons(batch)),
      totals(batch, { batch: name }),
      h("section", {}, progress(batch), facts([
        ["Jobs", number(batch.jobs)],
        ["Submitted", time(batch.submittedAt)],
        [batch.endedAt ? "Took" : "So far", elapsed(batch.submittedAt, batch.endedAt)],
        ["Ended", time(batch.endedAt)],
        ["Expected to end", time(batch.expectedEndAt)],
        ["Not needed", batch.needless > 0 && `${number(batch.needless)} of the cancelled`],
      ]), batch.forgotten > 0 && quiet(`The counts include ${counted(batch.forgotten, "job")} that the pool has forgotten, and no list has.`)),
      batch.failures?.length > 0 && failuresCard(name, batch.failures),
      await timeline(batch),
      card("Newest jobs", { aside: link(address("jobs", { batch: name }), "All its jobs") }, jobTable(jobs, { inBatch: true })),
    ];
  };
}

const buttons = ({ name, ...batch }) =>
  actions(
    batch.failed > 0 && retryButton("Retry what failed", { batch: name }, {
      question: `Run ${counted(batch.failed, "failed job")} of "${name}" again, with those cancelled because of them?`,
    }),
    unended(batch) > 0 && cancelButton("Cancel the rest", { batch: name }, {
      question: `Cancel ${counted(unended(batch), "job")} of "${name}"?`,
    }));

/** A row for the group and, if its jobs' last lines differ, one for each of the commonest. `filter` finds a row's jobs. */
function rowsOf(batch, { state, reason, count, ids, cancelled, lastLines }) {
  const filter = { batch, state, reason };
  if (!lastLines) return [{ reason, count, ids, cancelled, filter }];
  const rows = lastLines.map((each) => ({ ...each, reason, filter: { ...filter, lastLine: each.line } }));
  if (rows.length === 1) return [{ ...rows[0], cancelled }];
  const others = count - rows.reduce((sum, row) => sum + row.count, 0);
  return [{ reason, count, ids: [], cancelled, filter, others }, ...rows.map((row) => ({ ...row, reason: null }))];
}

const cause = ({ reason, line, others }) =>
  h("div", { class: !reason && "within" },
    reason,
    others > 0 && h("small", {}, ` (${number(others)} with other last lines than those below)`),
    line === "" ? quiet("Nothing was printed.") : lastLine(line));

function failuresCard(batch, failures) {
  const rows = failures.flatMap((failure) => rowsOf(batch, failure));
  return card("Failures", { look: "alarm", aside: "by reason and last line" },
    table(rows, [
      ["Reason", cause, "prose wide"],
      ["Jobs", ({ count, filter }) => link(countedJobs(filter), counted(count, "job")), "figure"],
      ["Such as", ({ ids }) => ids.slice(0, EXAMPLES_SHOWN).map((id, index) => [index > 0 && ", ", jobLink(id)]), "name"],
      rows.some((row) => row.cancelled > 0) && ["Effect", ({ cancelled }) => cancelled > 0 && `${counted(cancelled, "job")} cancelled`, "figure"],
    ], { key: (row) => JSON.stringify(row.filter), look: "stacked" }));
}
