// Each queue's tasks, and its share of the pool against its entitlement.

import { pauseButton } from "./actions.js";
import { patch } from "./api.js";
import { h } from "./dom.js";
import { card, link, table } from "./parts.js";
import { address } from "./place.js";
import { may } from "./session.js";
import { counted, number, percent, rate } from "./words.js";

const settings = ({ paused, weight, maxRunning, maxCores, rate: perSecond }) =>
  [
    paused && "paused",
    weight !== 1 && `weight ${number(weight)}`,
    maxRunning && `at most ${counted(maxRunning, "task")}`,
    maxCores && `at most ${counted(maxCores, "core")}`,
    perSecond && `at most ${rate(perSecond)}`,
  ].filter(Boolean).join(", ");

const name = (row) => [link(address("jobs", { queue: row.queue }), row.queue), " ", h("small", {}, settings(row))];

const standing = ({ share, entitlement }) =>
  h("div", { class: "standing levelled", style: { "--share": percent(share), "--at": percent(entitlement) } },
    h("small", {}, `${percent(share)}, due ${percent(entitlement)}`),
    h("div", { class: "track" }));

const pause = ({ queue, paused }) =>
  pauseButton(`queue "${queue}"`, paused, "admin", (verb) => patch(`v1/queues/${encodeURIComponent(queue)}`, { paused: verb === "pause" }));

/** The records that wait in a feed's topic are in no queue. */
function nothing(feeds) {
  const lag = feeds.reduce((sum, feed) => sum + (feed.lag ?? 0), 0);
  return ["No job waits or runs.", lag > 0 && [" The ", link(address("feeds"), "feeds"), ` have ${counted(lag, "record")} to go.`]];
}

export const queuesCard = (queues, feeds, { acting = false } = {}) =>
  card("Queues", { aside: "unfinished tasks; the line is the share that is due" },
    table(queues, [
      ["Queue", name, "name"],
      ["Share", standing],
      ["Queued", (row) => number(row.queued), "figure labelled"],
      ["Assigned", (row) => number(row.assigned), "figure minor"],
      ["Running", (row) => number(row.running), "figure labelled"],
      acting && may("admin") && ["Action", pause, "figure"],
    ], { key: (row) => row.queue, empty: nothing(feeds), look: acting && "stacked" }));
