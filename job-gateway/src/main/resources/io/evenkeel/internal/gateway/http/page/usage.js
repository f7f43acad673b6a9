// What the queues have used, summed by queue and by day.

import { get } from "./api.js";
import { h } from "./dom.js";
import { bars, card, heading, link, quiet, table } from "./parts.js";
import { varied } from "./place.js";
import { number, percent } from "./words.js";

const PERIODS = [1, 7, 30, 365];
const DAY_MS = 86_400_000;

const sum = (rows, amountOf) => rows.reduce((total, row) => total + amountOf(row), 0);
const coreSeconds = (rows) => sum(rows, (row) => row.coreSeconds);

/** One unit for the whole view, so that its figures can be compared. */
function unitFor(seconds) {
  const [name, size] = seconds >= 36_000 ? ["hours", 3600] : seconds >= 600 ? ["minutes", 60] : ["seconds", 1];
  return { name, format: (amount) => (amount / size).toLocaleString("en", { minimumFractionDigits: 1, maximumFractionDigits: 1 }) };
}

export const usageView = ({ days: chosen, queue }) => async () => {
  const days = PERIODS.find((period) => period === Number(chosen)) ?? 7;
  const since = new Date(Date.now() - (days - 1) * DAY_MS).toISOString().slice(0, 10);
  const rows = await get("v1/usage", { since, queue: queue || null });
  const unit = unitFor(coreSeconds(rows));
  return [
    heading(queue ? `Usage of ${queue}` : "Usage", Boolean(queue) && link(varied({ queue: null }), "All queues"),
      h("nav", { class: "pager", "aria-label": "Period" }, PERIODS.map((period) =>
        h("a", { class: "button", href: varied({ days: period }), "aria-current": period === days && "true" },
          period === 1 ? "Today" : `${period} days`)))),
    rows.length === 0
      ? h("section", {}, quiet("No use has been booked in this period."))
      : h("div", { class: "columns" }, queuesCard(rows, unit), daysCard(rows, unit)),
  ];
};

function queuesCard(rows, unit) {
  const resources = [...new Set(rows.flatMap((row) => Object.keys(row.resourceSeconds)))].sort();
  const queues = [...Map.groupBy(rows, (row) => row.queue)].sort(([, a], [, b]) => coreSeconds(b) - coreSeconds(a));
  const all = coreSeconds(rows) || 1;
  const held = (row, name) => (Object.hasOwn(row.resourceSeconds, name) ? row.resourceSeconds[name] : 0);
  return card("By queue", {}, table(queues, [
    ["Queue", ([queue]) => link(varied({ queue }), queue), "name"],
    ["Tasks", ([, own]) => number(sum(own, (row) => row.tasks)), "figure labelled"],
    [`Core ${unit.name}`, ([, own]) => unit.format(coreSeconds(own)), "figure labelled"],
    ["Share", ([, own]) => percent(coreSeconds(own) / all), "figure minor"],
    ...resources.map((name) => [`${name} ${unit.name}`, ([, own]) => unit.format(sum(own, (row) => held(row, name))), "figure labelled"]),
  ], { key: ([queue]) => queue, look: "stacked" }));
}

function daysCard(rows, unit) {
  const days = [...Map.groupBy(rows, (row) => row.day)].map(([day, own]) => [day, coreSeconds(own)]).sort(([a], [b]) => b.localeCompare(a));
  const most = Math.max(...days.map(([, seconds]) => seconds)) || 1;
  return card("By day", { aside: `core ${unit.name}; days are in UTC` },
    bars(days.map(([day, seconds]) => ({ key: day, name: day, share: seconds / most, figure: unit.format(seconds) }))));
}
