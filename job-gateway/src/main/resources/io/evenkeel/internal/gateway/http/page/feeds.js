// Feeds: how far each is behind, how fast it goes, why it waits, and which node has how much of it.

import { actionButton, outcome, pauseButton } from "./actions.js";
import { get, post } from "./api.js";
import { h } from "./dom.js";
import { actions, badge, bars, card, facts, heading, link, nodeLink, quiet, table } from "./parts.js";
import { address, query } from "./place.js";
import { may } from "./session.js";
import { counted, duration, number, percent, rate } from "./words.js";

const MOST_JOBS_READ = 1000;
/** The id of a record's job begins with at least this much of the topic's name. */
const TOPIC_CHARS_IN_ID = 60;
const NODES_SHOWN = 50;

const subjectOf = (feed) => `feed "${feed.topic}"`;
const change = (feed, verb, body) => post(`v1/feeds/${encodeURIComponent(feed.topic)}/${verb}${query({ group: feed.group })}`, body);
const pause = (feed) => pauseButton(subjectOf(feed), feed.paused, "admin", (verb) => change(feed, verb));
const lag = (feed) => (feed.lag === undefined ? "not known" : number(feed.lag));
const speed = (feed) => `${number(Number(feed.endedPerSecond.toFixed(1)))}/s`;

function stateOf(feed) {
  if (feed.paused) return "paused";
  if (!feed.ready) return "waiting";
  if (feed.stuck?.length > 0) return "stuck";
  return feed.full ? "full" : "ready";
}

const trouble = (feed) =>
  [feed.reason ?? (feed.paused && "it is paused"), feed.stuck?.length > 0 && counted(feed.stuck.length, "stuck key")].filter(Boolean).join("; ");

export const feedTable = (feeds, { acting = false } = {}) =>
  table(feeds, [
    ["Feed", ({ topic, group, direct }) =>
      [link(address("feed", { topic, group }), topic), direct && [" ", h("small", {}, `direct, ${group}`)]], "name"],
    ["State", (feed) => badge(stateOf(feed))],
    ["Reason", trouble, "prose"],
    ["Lag", lag, "figure labelled"],
    ["Rate", speed, "figure labelled"],
    acting && may("admin") && ["Action", pause, "figure"],
  ], {
    key: (feed) => `${feed.topic} ${feed.group}`,
    empty: ["No feed. A gateway is given one with ", h("code", {}, "--feed TOPIC=TYPE"), "."],
    look: "stacked",
  });

export const feedsView = () => async () => {
  const feeds = await get("v1/feeds");
  return [
    heading("Feeds"),
    h("section", {}, feedTable(feeds, { acting: true }),
      feeds.length > 0 && quiet("The lag is the number of records that have not ended. The rate is how many ended each second, lately.")),
  ];
};

export const feedView = ({ topic, group }) => async () => {
  const found = (await get("v1/feeds")).filter((feed) => feed.topic === topic && (!group || feed.group === group));
  if (found.length === 0) throw Object.assign(new Error(`there is no feed "${topic}"`), { status: 404 });
  if (found.length > 1) return [heading(topic), h("section", {}, feedTable(found))];
  const [feed] = found;
  return [
    heading(topic, badge(stateOf(feed)), actions(pause(feed))),
    summary(feed),
    h("div", { class: "columns" }, feed.direct ? [slotsCard(feed), stuckCard(feed)] : await recordsCard(feed)),
  ];
};

const summary = (feed) =>
  h("section", { class: ["waiting", "stuck"].includes(stateOf(feed)) && "alarm" },
    trouble(feed) !== "" && h("p", { class: "reason" }, trouble(feed)),
    facts([
      ["Lag", lag(feed)],
      ["Rate", speed(feed)],
      ["Lag at this rate", feed.lag > 0 && feed.endedPerSecond > 0 && duration((1000 * feed.lag) / feed.endedPerSecond)],
      ["Read, not ended", number(feed.backlog)],
      ["Limit", feed.rate && rate(feed.rate)],
      ["Limit for a key", feed.keyRate && rate(feed.keyRate)],
      ["Kind", `${feed.direct ? "direct" : "jobs"}${feed.ordered ? ", ordered by key" : ""}`],
      ["Group", feed.group],
      ["Type", feed.type],
      ["Queue", feed.queue],
      ["Replies", feed.replies],
      ["Dead letters", feed.deadLetters],
    ]));

/** `amounts` pairs each node's id with how much it has. */
function shares(amounts, noun, name) {
  const all = amounts.reduce((sum, [, amount]) => sum + amount, 0);
  const largest = amounts.toSorted(([a, x], [b, y]) => y - x || a.localeCompare(b)).slice(0, NODES_SHOWN);
  return [
    bars(largest.map(([id, amount]) =>
      ({ key: id, name: name(id), share: amount / (all || 1), figure: `${counted(amount, noun)}, ${percent(amount / (all || 1))}` }))),
    amounts.length > largest.length && quiet(`And ${counted(amounts.length - largest.length, "more node")}.`),
  ];
}

const slotsCard = ({ nodes }) =>
  card("Nodes", { aside: "a slot is a part of one partition's keys" },
    nodes.length === 0 ? quiet("No node has any of it.") : shares(nodes.map(({ id, slots }) => [id, slots]), "slot", (id) => id));

async function recordsCard({ topic }) {
  const search = topic.slice(0, TOPIC_CHARS_IN_ID);
  const { jobs, next } = await get("v1/jobs", { search, state: "assigned,running", limit: MOST_JOBS_READ });
  const byNode = Map.groupBy(jobs.filter((job) => job.record?.topic === topic), (job) => job.node ?? "");
  return card("Nodes", { aside: link(address("jobs", { search }), "Its jobs") },
    byNode.size === 0 ? quiet("No node has any of it.") : shares([...byNode].map(([id, own]) => [id, own.length]), "record", nodeLink),
    Boolean(next) && quiet(`These are only the newest ${number(MOST_JOBS_READ)} jobs on nodes.`));
}

function skip(feed, { partition, offset }) {
  const record = `offset ${offset} of partition ${partition}`;
  const question = `Give up the record at ${record} of "${feed.topic}"? It will not run again.`;
  return actionButton("Skip", { role: "admin", look: "failed", name: `Skip ${record}`, question }, async () =>
    outcome(await change(feed, "skip", { partition, offset }), `Skipped ${record}.`));
}

const stuckCard = (feed) =>
  card("Stuck keys", { aside: "records that have held up their keys for over a minute" },
    table(feed.stuck, [
      ["Partition", (record) => record.partition],
      ["Offset", (record) => record.offset],
      may("admin") && ["Action", (record) => skip(feed, record), "figure"],
    ], { key: (record) => `${record.partition} ${record.offset}`, empty: "No key is stuck." }));
