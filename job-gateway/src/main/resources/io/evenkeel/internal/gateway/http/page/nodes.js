// The nodes: their cores in use, and their utilisation against the level. A small pool has a row for each, and a large
// one a thin column.

import { actionButton } from "./actions.js";
import { post } from "./api.js";
import { h } from "./dom.js";
import { badge, bars, card, nodeLink, pager, quiet, table, time } from "./parts.js";
import { may } from "./session.js";
import { counted, number, percent } from "./words.js";

const MOST_ROWS = 24;
const PAGE = 50;
const FULL = "100% is the work that fits in the time that one step plans for. Work beyond it waits its turn, and overloads no core.";

/** Such as "gpu 1.5 of 4", for each resource of these nodes. */
function devices(nodes) {
  const sums = new Map();
  for (const node of nodes) {
    for (const [name, units] of Object.entries(node.resources ?? {})) {
      const [used, all] = sums.get(name) ?? [0, 0];
      sums.set(name, [used + node.resourcesInUse[name], all + units]);
    }
  }
  return [...sums].map(([name, [used, all]]) => `${name} ${number(used)} of ${number(all)}`).join(", ");
}

const labels = (node) => Object.entries(node.labels ?? {}).map(([name, value]) => `${name}=${value}`).sort().join(", ");
const cores = (node) => (node.cores ? `${number(node.coresInUse)} of ${number(node.cores)}` : "takes no jobs");
const total = (nodes, field) => nodes.reduce((sum, node) => sum + (node[field] ?? 0), 0);
const noNode = () => ["No node is live. Start one with ", h("code", {}, "evenkeel node"), "."];
const stateOf = (node) => (node.drained ? (node.idle ? "drained" : "draining") : node.reason ? "avoided" : node.idle ? "idle" : "busy");

/** `measure` gives a node's `share` of its bar, its `figure`, and a `remark` beside its name. */
function chart(nodes, measure, level) {
  if (nodes.length === 0) return quiet(noNode());
  const rows = nodes.map((node) => {
    const { share, figure, remark } = measure(node);
    const resting = Boolean(node.drained || node.reason);
    const small = [remark, resting && stateOf(node)].filter(Boolean).join(", ");
    return { key: node.id, name: [nodeLink(node.id), " ", h("small", {}, small)], share, figure, small, resting, note: node.reason };
  });
  if (rows.length <= MOST_ROWS) return bars(rows, level);
  return h("div", { class: level === undefined ? "dense" : "dense levelled", style: { "--at": percent(Math.min(1, level ?? 0)) } },
    rows.sort((a, b) => b.share - a.share).map(({ key, share, figure, small, resting, note }) => h("div", {
      class: resting ? "bar resting" : "bar",
      style: { "--share": percent(Math.min(1, share)) },
      title: [`${key}: ${figure}`, small, note].filter(Boolean).join("; "),
    })));
}

/** The cores in use are counted, whereas a utilisation rests on estimates, which a new kind of job does not have. */
export const coresCard = (nodes) =>
  card("Cores in use", { aside: `${number(total(nodes, "coresInUse"))} of ${number(total(nodes, "cores"))}, on ${counted(nodes.length, "node")}` },
    chart(nodes, (node) => ({
      share: node.cores ? node.coresInUse / node.cores : 0,
      figure: cores(node),
      remark: [labels(node), devices([node])].filter(Boolean).join(", "),
    })),
    devices(nodes) !== "" && quiet(`Devices in use: ${devices(nodes)}`));

export function utilisationCard(nodes, steps) {
  const level = steps.find((step) => step.state === "agreed")?.level;
  const aside = counted(nodes.length, "node") + (level === undefined ? "" : `; the line is the last agreed level, ${percent(level)}`);
  return card("Utilisation", { aside },
    chart(nodes, (node) => ({ share: node.utilisation, figure: percent(node.utilisation), remark: node.cores && `${cores(node)} cores in use` }), level),
    (level >= 1 || nodes.some((node) => node.utilisation > 1)) && quiet(FULL));
}

function drainButton({ id, drained }) {
  const [label, verb] = drained ? ["Resume", "resume"] : ["Drain", "drain"];
  const question = !drained && `Give "${id}" no new work?`;
  return actionButton(label, { role: "admin", name: `${label} node "${id}"`, question }, async () => {
    await post(`v1/nodes/${encodeURIComponent(id)}/${verb}`);
    return `Asked to ${verb} node "${id}".`;
  });
}

/** `before` is the number of nodes on earlier pages. */
export function nodeList(nodes, before) {
  const from = Number(before) > 0 && Number(before) < nodes.length ? Number(before) : 0;
  const sorted = nodes.toSorted((a, b) => a.id.localeCompare(b.id, "en", { numeric: true }));
  return card("Nodes", { aside: counted(nodes.length, "node") },
    table(sorted.slice(from, from + PAGE), [
      ["Node", (node) => nodeLink(node.id), "name"],
      ["State", (node) => badge(stateOf(node))],
      ["Labels", (node) => [labels(node) || null, node.reason && quiet(node.reason)], "prose"],
      devices(nodes) !== "" && ["Devices", (node) => devices([node]), "name"],
      ["Version", (node) => node.version, "minor"],
      ["Cores in use", cores, "figure labelled"],
      may("admin") && ["Action", drainButton, "figure"],
    ], { key: (node) => node.id, empty: noNode(), look: "stacked" }),
    pager(from + PAGE < nodes.length && from + PAGE, ["First", "Next"]));
}

export const departedCard = (departed) =>
  departed.length > 0 && card("Nodes that left", { aside: departed.length > MOST_ROWS && `the last ${MOST_ROWS} of ${number(departed.length)}` },
    table(departed.toSorted((a, b) => Date.parse(b.leftAt) - Date.parse(a.leftAt)).slice(0, MOST_ROWS), [
      ["Node", (node) => nodeLink(node.id), "name"],
      ["Reason", (node) => node.reason],
      ["Left", (node) => time(node.leftAt), "figure"],
    ], { key: (node) => `${node.id} ${node.leftAt}` }));
