// One job: why it is where it is, what it printed, its attempts, and its place among other jobs.

import { cancelButton, retryButton } from "./actions.js";
import { get, jobPath } from "./api.js";
import { h } from "./dom.js";
import { outputReader } from "./output.js";
import { UNENDED, badge, batchLink, card, facts, heading, jobLink, link, quiet, table, time } from "./parts.js";
import { address, go, varied } from "./place.js";
import { counted, duration, elapsed, number } from "./words.js";

export function jobView({ id = "", task: chosenTask, attempt: chosenAttempt }) {
  const output = outputReader(id);
  return async () => {
    const job = await get(jobPath(id));
    const tasks = job.taskStatuses;
    const task = tasks[Number(chosenTask)] ?? tasks.find((each) => each.state === job.state) ?? tasks[0];
    const attempt = Number(chosenAttempt) || task.attempt;
    const attempts = job.attempts.filter((each) => each.task === task.task);
    const ending = attempts.find((each) => each.attempt === attempt)?.output;
    return [
      heading(id, badge(job.state), actions(job)),
      summary(job, task),
      card("Output", { aside: [tasks.length > 1 && taskChooser(tasks, task), attempt > 0 && ` attempt ${attempt}`] },
        attempt > 0 ? await output(task.task, attempt, ending) : quiet("It has not run.")),
      attempts.length > 0 && attemptsCard(attempts, attempt),
      job.parentCount + job.childCount > 0 && h("div", { class: "columns" },
        relatives("Runs after", job.parents, job.parentCount),
        relatives("Runs before", job.children, job.childCount)),
      h("section", {}, h("details", {}, h("summary", {}, "The job as submitted"), h("pre", {}, JSON.stringify(job.job, null, 2)))),
    ];
  };
}

function actions({ id, state, retriedAs, needless }) {
  async function openTheRetry() {
    const retried = await get(jobPath(id));
    if (retried.retriedAs) go(address("job", { id: retried.retriedAs }));
  }
  return h("div", { class: "actions" },
    UNENDED.includes(state) && cancelButton("Cancel", { ids: [id] }, { question: `Cancel "${id}"?` }),
    ["failed", "cancelled"].includes(state) && !retriedAs && !needless && retryButton("Retry", { ids: [id] }, { then: openTheRetry }));
}

const devices = (task) => task.devices && Object.entries(task.devices).map(([name, units]) => `${name} #${units.join(", #")}`).join("; ");

const summary = (job, task) =>
  h("section", { class: job.state === "failed" && "alarm" },
    job.reason && h("p", { class: "reason" }, job.reason),
    job.warning && !job.reason?.includes(job.warning) && h("p", { class: "reason" }, job.warning),
    job.job.args?.length > 0 && h("p", {}, h("code", {}, [job.type !== "command" && `${job.type} `, job.job.args.map(quoted).join(" ")])),
    facts([
      ["Because of", job.cause && jobLink(job.cause)],
      ["Displaced by", job.displacedBy && jobLink(job.displacedBy)],
      ["Retried as", job.retriedAs && jobLink(job.retriedAs)],
      ["Retry of", job.retryOf && jobLink(job.retryOf)],
      ["Exit status", job.exitStatus],
      ["CPU time", task.cpuMs !== undefined && duration(task.cpuMs)],
      ["Peak memory", task.peakMemoryMb !== undefined && `${number(task.peakMemoryMb)} MiB`],
      ["Batch", job.batch && batchLink(job.batch)],
      ["Queue", link(address("jobs", { queue: job.queue }), job.queue)],
      ["Kind", job.kind],
      ["Node", job.node],
      ["Needs", job.job.resources && Object.entries(job.job.resources).map(([name, amount]) => `${name} ${amount}`).join(", ")],
      ["Devices", devices(task)],
      ["Gang", job.job.gang && counted(job.tasks, "task")],
      ["Preemptible", job.job.preemptible && "yes"],
      ["Tasks ended", job.tasks > 1 && `${number(job.tasksEnded)} of ${number(job.tasks)}`],
      ["Estimate", job.estimate > 0 && duration(job.estimate)],
      ["Submitted", time(job.submittedAt)],
      ["Ended", time(job.endedAt)],
    ]));

/** As a shell would need it, which shows where each argument ends. */
const quoted = (argument) => (/^[\w@%+=:,./-]+$/.test(argument) ? argument : `'${argument.replaceAll("'", "'\\''")}'`);

const taskChooser = (tasks, chosen) =>
  h("select", {
    "aria-label": "Task",
    value: chosen.task,
    onchange: ({ target }) => go(varied({ task: target.value, attempt: null }), { replace: true }),
  }, tasks.map(({ task, state }) => h("option", { value: task }, `task ${task}: ${state}`)));

const attemptsCard = (attempts, shown) =>
  card("Attempts", {},
    table(attempts, [
      ["Attempt", ({ task, attempt }) =>
        h("a", { href: varied({ task, attempt }), "aria-current": attempt === shown && "true" }, `Attempt ${attempt}`)],
      ["Outcome", (each) => each.outcome && badge(each.outcome)],
      ["Node", (each) => each.node, "name"],
      ["Reason", (each) => each.reason, "prose"],
      ["Started", (each) => time(each.startedAt), "figure minor"],
      ["Time", (each) => each.startedAt && elapsed(each.startedAt, each.endedAt), "figure"],
    ], { key: (each) => each.attempt, look: "stacked" }));

const succeededLast = (a, b) => (a.state === "succeeded") - (b.state === "succeeded");

const relatives = (title, jobs, count) =>
  count > 0 && card(title, { aside: `${count > jobs.length ? `${number(jobs.length)} of ` : ""}${counted(count, "job")}` },
    h("ul", { class: "relatives" }, jobs.toSorted(succeededLast).map(({ id, state }) =>
      h("li", { key: id }, jobLink(id), badge(state ?? "unknown")))));
