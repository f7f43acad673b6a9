// The nodes and the queues, and how the nodes agree: their utilisation, the recent steps, and the vote in one of them.

import { get } from "./api.js";
import { h } from "./dom.js";
import { departedCard, nodeList, utilisationCard } from "./nodes.js";
import { badge, card, facts, link, quiet, table, time } from "./parts.js";
import { varied } from "./place.js";
import { queuesCard } from "./queues.js";
import { duration, number, percent } from "./words.js";

const STEPS_SHOWN = 8;
const TOPS_OF_PLOT = [0.02, 0.1, 0.2, 0.5, 1, 2, 4];
const ABOVE_FULL = "A node that estimates above 100% has heard of more work than fits in one step. "
  + "The agreed level stops at 100%, and what is left waits for a later step.";

export const poolView = (parameters) => async () => {
  const [nodes, departed, steps, queues, feeds, scale] = await Promise.all([
    get("v1/nodes"), get("v1/nodes", { departed: true }), get("v1/steps", { limit: 50 }), get("v1/queues"), get("v1/feeds"),
    get("v1/scale").catch(withoutScale),
  ]);
  const plottable = steps.filter((step) => step.votes?.length);
  return [
    h("h1", { class: "unseen" }, "Pool"),
    scale && sizeCard(scale),
    nodeList(nodes, parameters.before),
    h("div", { class: "columns" },
      utilisationCard(nodes, steps),
      voteCard(plottable.find((step) => String(step.step) === parameters.step) ?? plottable[0]),
      queuesCard(queues, feeds, { acting: true }),
      stepsCard(steps, parameters.step),
      departedCard(departed)),
  ];
};

/** A pool of bare demand has no size to ask for, and a gateway that has just started does not know it yet. */
function withoutScale(error) {
  if (error.status !== 409 && error.status !== 503) throw error;
}

const sizeCard = (scale) =>
  card("Size", { aside: `what is wanted would clear the waiting work within ${duration(scale.withinMs)}` },
    facts([
      ["Cores", number(scale.cores)],
      ["Cores in use", number(scale.coresInUse)],
      ["Cores wanted", number(scale.coresWanted)],
      ["Nodes that take work", number(scale.nodes)],
      ["Nodes wanted", number(scale.nodesWanted)],
    ]));

const stepsCard = (steps, chosen) =>
  card("Recent steps", { aside: chosen && link(varied({ step: null }), "Plot the newest") },
    table(steps.slice(0, STEPS_SHOWN), [
      ["Step", ({ step, votes }) => (votes?.length ? link(varied({ step }), step) : step)],
      ["Opened", (step) => time(step.openedAt), "minor"],
      ["Outcome", (step) => [badge(step.state), " ", step.reason], "name"],
      ["Level", (step) => step.level !== undefined && percent(step.level), "figure"],
      ["Rounds", (step) => step.rounds, "figure minor"],
      ["Time", (step) => step.state !== "open" && duration(step.durationMs), "figure minor"],
      ["Assigned", (step) => number(step.assigned), "figure"],
    ], { key: (step) => step.step, empty: "No step yet. One opens when there is work." }));

function voteCard(step) {
  if (!step) return card("The vote", {}, quiet("No step yet."));
  const caption = `lowest and highest estimate of the level in step ${step.step}, by round`;
  const highest = Math.max(step.level, ...step.votes.map((vote) => vote.high ?? 0));
  const top = TOPS_OF_PLOT.find((share) => share >= highest) ?? TOPS_OF_PLOT.at(-1);
  const first = step.votes[0].round;
  const x = (round) => 80 + (450 * (round - first)) / Math.max(1, step.rounds - first);
  const y = (share) => 175 - (165 * Math.min(top, share ?? top)) / top;
  const across = (look, share) => h("line", { class: look, x1: 55, x2: 555, y1: y(share), y2: y(share) });
  const labelEvery = Math.ceil(step.votes.length / 12);
  const outline = [...step.votes.map((vote) => [x(vote.round), y(vote.high)]), ...step.votes.toReversed().map((vote) => [x(vote.round), y(vote.low)])];
  return card("The vote", { aside: caption },
    h("svg", { class: "vote", viewBox: "0 0 560 200", role: "img", "aria-label": caption },
      [0, top / 2, top].map((share) => [
        across("grid", share),
        h("text", { x: 50, y: y(share) + 4, "text-anchor": "end" }, percent(share)),
      ]),
      h("polygon", { class: "band", points: outline.join(" ") }),
      across("level", step.level),
      step.votes.map((vote, index) => [
        h("line", { class: "range", x1: x(vote.round), x2: x(vote.round), y1: y(vote.low), y2: y(vote.high) }),
        index % labelEvery === 0 && h("text", { x: x(vote.round), y: 194, "text-anchor": "middle" }, vote.round),
      ])),
    highest > 1 && quiet(ABOVE_FULL));
}
