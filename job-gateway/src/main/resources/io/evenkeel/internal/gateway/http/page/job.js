// One job: why it is where it is, what it printed, its attempts, and its place among other jobs.

import { cancelButton, retryButton } from "./actions.js";
import { get, jobPath } from "./api.js";
import { h } from "./dom.js";
import { outputReader } from "./output.js";
import { UNENDED, actions, badge, batchLink, card, facts, heading, jobLink, lastLine, link, quiet, table, time } from "./parts.js";
import { address, go, varied } from "./place.js";
import { counted, duration, elapsed, number } from "./words.js";

export function jobView({ id, task: chosenTask, attempt: chosenAttempt }) {
  const output = outputReader(id);
  // What the address leaves open is chosen once, so that the output does not change under its reader.
  let shownTask = Number(chosenTask);
  let shownAttempt = Number(chosenAttempt) > 0 ? Number(chosenAttempt) : undefined;
  return async () => {
    const job = await get(jobPath(id));
    const tasks = job.taskStatuses;
    const task = tasks[shownTask] ?? tasks.find((each) => each.state === job.state) ?? tasks[0];
    const attempts = job.attempts.filter((each) => each.task === task.task);
    shownTask = task.task;
    shownAttempt ??= attempts.find((each) => each.attempt === task.attempt)?.attempt;
    const attempt = shownAttempt ?? task.attempt;
    const latest = Math.max(...attempts.map((each) => each.attempt));
    const ending = attempts.find((each) => each.attempt === attempt)?.output;
    return [
      heading(id, badge(job.state), buttons(job)),
      summary(job, task),
      card("Output", { aside: [tasks.length > 1 && taskChooser(tasks, task), attempt > 0 && ` attempt ${attempt}`] },
        attempt > 0 ? await output(task.task, attempt, ending) : quiet("It has not run."),
        latest > attempt && h("p", {}, link(varied({ task: task.task, attempt: latest }), `Show the latest attempt, number ${latest}`))),
      attempts.length > 0 && attemptsCard(attempts, attempt),
      job.parentCount + job.childCount > 0 && h("div", { class: "columns" },
        relatives("Runs after", job.parents, job.parentCount),
        relatives("Runs before", job.children, job.childCount)),
      h("section", {}, h("details", {}, h("summary", {}, "The job as submitted"), h("pre", {}, JSON.stringify(job.job, null, 2)))),
    ];
  };
}

function buttons({ id, state, retryable }) {
  async function openTheRetry() {
    const from = location.hash;
    // The retry has been accepted, whatever becomes of this request.
    const retried = await get(jobPath(id)).catch(() => ({}));
    if (retried.retriedAs && location.hash === from) go(address("job", { id: retried.retriedAs }));
  }
  return actions(
    UNENDED.includes(state) && cancelButton("Cancel", { ids: [id] }, { question: `Cancel "${id}"?` }),
    retryable && retryButton("Retry", { ids: [id] }, { then: openTheRetry }));
}

function whyNoRetry({ state, retryable, retriedAs, needless, record, blockedBy }) {
  if (!["failed", "cancelled"].includes(state) || retryable || retriedAs || needless) return false;
  if (record) return quiet("A feed's record cannot be retried. To run it again, write it to the feed's topic again.");
  return quiet("It cannot run again before ", blockedBy ? jobLink(blockedBy) : "a job of another team", " has been retried.");
}

const devices = (task) => task.devices && Object.entries(task.devices).map(([name, units]) => `${name} #${units.join(", #")}`).join("; ");

const ofTask = (name, job, task) => (job.tasks > 1 ? `${name} of task ${task.task}` : name);

const summary = (job, task) =>
  h("section", { class: job.state === "failed" && "alarm" },
    job.reason && h("p", { class: "reason" }, job.reason),
    lastLine(job.lastLine),
    whyNoRetry(job),
    job.warning && !job.reason?.includes(job.warning) && h("p", { class: "reason" }, job.warning),
    job.job.args?.length > 0 && h("p", {}, h("code", {}, [job.type !== "command" && `${job.type} `, job.job.args.map(quoted).join(" ")])),
    facts([
      ["Because of", job.cause && jobLink(job.cause)],
      ["Displaced by", job.displacedBy && jobLink(job.displacedBy)],
      ["Retried as", job.retriedAs && jobLink(job.retriedAs)],
      ["Retry of", job.retryOf && jobLink(job.retryOf)],
      [ofTask("Exit status", job, task), task.exitStatus],
      [ofTask("CPU time", job, task), task.cpuMs !== undefined && duration(task.cpuMs)],
      [ofTask("Peak memory", job, task), task.peakMemoryMb !== undefined && `${number(task.peakMemoryMb)} MiB`],
      ["Batch", job.batch && batchLink(job.batch)],
      ["Queue", link(address("jobs", { queue: job.queue }), job.queue)],
      ["Kind", job.kind],
      [ofTask("Node", job, task), task.node],
      ["Owner", job.owner],
      ["Record", job.record && [
        link(address("feed", { topic: job.record.topic }), job.record.topic), `, partition ${job.record.partition}, offset ${job.record.offset}`,
      ]],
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
