// The first screen: what failed, what is under way, and how busy the pool is.

import { get } from "./api.js";
import { batchTable } from "./batches.js";
import { h } from "./dom.js";
import { feedTable } from "./feeds.js";
import { reason } from "./jobs.js";
import { coresCard, utilisationCard } from "./nodes.js";
import { batchLink, card, countedJobs, jobLink, link, table, time, totals } from "./parts.js";
import { address } from "./place.js";
import { queuesCard } from "./queues.js";
import { number } from "./words.js";

const ROWS = 5;

const troubled = (feed) => Boolean(feed.paused || feed.reason || feed.stuck?.length);
const worstFirst = (a, b) => troubled(b) - troubled(a) || a.topic.localeCompare(b.topic);

export const overview = () => async () => {
  const [counts, batches, nodes, queues, feeds, schedules] = await Promise.all([
    get("v1/totals"), get("v1/batches", { limit: ROWS }), get("v1/nodes"), get("v1/queues"), get("v1/feeds"), get("v1/schedules"),
  ]);
  const unmended = counts.failed ? (await get("v1/jobs", { state: "failed", retried: "false", order: "ended", limit: ROWS })).jobs : [];
  const waiting = schedules.filter((schedule) => schedule.reason);
  const bareDemand = nodes.length > 0 && !nodes.some((node) => node.cores);
  return [
    h("h1", { class: "unseen" }, "Overview"),
    totals(counts),
    unmended.length > 0 && card("Failures", { look: "alarm", aside: link(countedJobs({ state: "failed" }), "All failures") },
      table(unmended, [
        ["Job", (job) => jobLink(job.id), "name"],
        ["Reason", reason, "prose wide"],
        ["Batch", (job) => job.batch && batchLink(job.batch), "name minor"],
        ["Ended", (job) => time(job.endedAt), "figure minor"],
      ], { key: (job) => job.id, look: "stacked" })),
    feeds.length > 0 && card("Feeds", { aside: link(address("feeds"), feeds.length > ROWS ? `All ${number(feeds.length)} feeds` : "All feeds") },
      feedTable(feeds.toSorted(worstFirst).slice(0, ROWS))),
    waiting.length > 0 && card("Schedules that wait", { aside: link(address("schedules"), "All schedules") },
      table(waiting.slice(0, ROWS), [
        ["Schedule", ({ name }) => link(address("schedule", { name }), name), "name"],
        ["Reason", (schedule) => schedule.reason, "prose wide"],
      ], { key: (schedule) => schedule.name, look: "stacked" })),
    card("Batches", { aside: batches.length > 0 && link(address("batches"), "All batches") }, batchTable(batches)),
    h("div", { class: "columns" },
      bareDemand ? utilisationCard(nodes, await get("v1/steps", { limit: 10 })) : coresCard(nodes),
      queuesCard(queues, feeds)),
  ];
};
