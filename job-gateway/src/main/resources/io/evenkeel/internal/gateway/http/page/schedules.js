// Schedules: when each runs next, how its runs ended, and why one waits or was missed.

import { actionButton, outcome, pauseButton } from "./actions.js";
import { get, post } from "./api.js";
import { h } from "./dom.js";
import { actions, badge, batchLink, card, facts, heading, link, table, time } from "./parts.js";
import { address } from "./place.js";
import { may } from "./session.js";
import { counted, number } from "./words.js";

const pathOf = (name) => `v1/schedules/${encodeURIComponent(name)}`;
const when = ({ cron, zone, every }) => (cron ? [h("code", {}, cron), " ", h("small", {}, zone)] : `every ${every}`);
const stateOf = ({ paused, reason, running }) => (paused ? "paused" : reason ? "waiting" : running > 0 ? "running" : "ready");
const missed = (schedule) =>
  schedule.missed > 0 && `${counted(schedule.missed, "time")} missed${schedule.missReason ? `: ${schedule.missReason}` : ""}`;

const buttons = ({ name, paused }) =>
  actions(
    actionButton("Run now", { role: "user", name: `Run now "${name}"`, question: `Start a run of "${name}" now?` }, async () => {
      const answer = await post(`${pathOf(name)}/run`);
      return outcome(answer, `Started run "${answer.run}".`);
    }),
    pauseButton(`schedule "${name}"`, paused, "user", (verb) => post(`${pathOf(name)}/${verb}`)));

export const schedulesView = () => async () => [
  heading("Schedules"),
  h("section", {}, table(await get("v1/schedules"), [
    ["Schedule", ({ name }) => link(address("schedule", { name }), name), "name"],
    ["State", (schedule) => badge(stateOf(schedule))],
    ["When", when, "labelled"],
    ["Next", (schedule) => time(schedule.next), "labelled"],
    ["Last run", ({ lastRun, lastTime, lastOutcome }) =>
      lastRun && [link(address("batch", { name: lastRun }), time(lastTime)), " ", badge(lastOutcome)], "labelled"],
    ["Reason", (schedule) => schedule.reason ?? missed(schedule), "name"],
    may("user") && ["Actions", buttons, "figure"],
  ], {
    key: (schedule) => schedule.name,
    empty: ["No schedule yet. Make one with ", h("code", {}, "evenkeel schedule set"), "."],
    look: "stacked",
  })),
];

export const scheduleView = ({ name }) => async () => {
  const schedule = await get(pathOf(name));
  return [
    heading(name, badge(stateOf(schedule)), buttons(schedule)),
    h("section", {},
      schedule.reason && h("p", { class: "reason" }, schedule.reason),
      facts([
        ["When", when(schedule)],
        ["Next", !schedule.paused && schedule.nextTimes.map((instant) => h("div", {}, time(instant)))],
        ["On overlap", schedule.overlap],
        ["Started", number(schedule.started)],
        ["Skipped", number(schedule.skipped)],
        ["Missed", number(schedule.missed)],
        ["Last missed", schedule.missedAt && [time(schedule.missedAt), schedule.missReason && `: ${schedule.missReason}`]],
      ])),
    card("Runs", {}, table(schedule.runs.toSorted((a, b) => Date.parse(b.time) - Date.parse(a.time)), [
      ["Run", ({ run }) => batchLink(run), "name"],
      ["Outcome", (run) => badge(run.outcome)],
      ["Time", (run) => time(run.time), "figure labelled"],
      ["Ended", (run) => time(run.endedAt), "figure minor"],
    ], { key: ({ run }) => run, empty: "It has not run yet.", look: "stacked" })),
    h("section", {}, h("details", {}, h("summary", {}, "The jobs of each run"), h("pre", {}, JSON.stringify(schedule.jobs, null, 2)))),
  ];
};
