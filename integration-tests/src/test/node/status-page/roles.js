// On a standby gateway, over HTTPS: an admin, a user and a viewer each see feeds, schedules, usage and nodes, with the
// actions of their role and no others. The user has only the queue "reports". Each one's token is "token-of-" and the role.
import assert from "node:assert/strict";
import { api, button, card, inTurn, link, look, open, reaches, refresh, rows, shell, shows, signIn, visit } from "./visit.js";

const feeds = await api("/v1/feeds");
const [ofJobs, direct] = [false, true].map((wanted) => feeds.find((feed) => feed.direct === wanted).topic);
const feedOf = (topic) => (all) => all.find((feed) => feed.topic === topic);
const told = (page, text) => page.getByRole("alert").getByText(text).waitFor();
const fact = (page, name) => page.locator("dl > div", { has: page.getByText(name, { exact: true }) }).locator("dd");

async function submitWork() {
  await api("/v1/jobs", [
    { id: "later", type: "sleep", delay: "1h", batch: "monthly", queue: "reports" },
    { ...shell("broken", "echo no totals; exit 1"), maxAttempts: 1, batch: "monthly", queue: "reports" },
    { id: "elsewhere", type: "sleep", cost: 300, queue: "renders" },
  ], { as: "token-of-admin" });
  const schedule = { cron: "@yearly", jobs: [{ id: "sum", type: "sleep", cost: 300, queue: "reports" }] };
  await api("/v1/schedules/yearly", schedule, { method: "PUT" });
  await reaches("/v1/jobs/broken", ({ state }) => state === "failed");
  await reaches("/v1/feeds", (all) => feedOf(ofJobs)(all).lag === 500 && feedOf(direct)(all).nodes.length > 0);
}

/** A key is reported as stuck only after a minute. So the answer is given the record early, which does hold up its key. */
const reportStuckEarly = (page) =>
  page.route("**/v1/feeds", async (route) => {
    const all = await api("/v1/feeds");
    feedOf(direct)(all).stuck = [{ partition: 0, offset: 0 }];
    await route.fulfill({ json: all });
  });

async function become(page, role) {
  await button(page, "Sign out").click();
  await page.getByLabel("Token").waitFor();
  assert.equal(await page.locator("main *").count(), 0, "nothing of the last user's stays");
  assert.equal(await page.evaluate(() => sessionStorage.length), 0);
  await signIn(page, `token-of-${role}`);
  await page.locator("#caller").getByText(`the-${role}`).waitFor();
}

/** Each view, with a text that tells that it has loaded. */
async function buttonsOf(page, views) {
  const found = [];
  for (const [view, text] of views) {
    await open(page, view);
    await page.locator("main").getByText(text).first().waitFor();
    found.push(...await page.locator("main button").allTextContents());
  }
  return found;
}

const OF_USERS = [
  ["job?id=broken", "Attempt 1"], ["job?id=later", "It has not run"], ["batch?name=monthly", "Timeline"], ["jobs?state=failed", "no totals"],
  ["schedules", "Last run"], ["schedule?name=yearly", "On overlap"],
];
const OF_ADMINS = [["feeds", "The lag is"], [`feed?topic=${direct}`, "Offset"], ["pool", "Recent steps"]];

async function aViewerOnlyLooks(page) {
  await page.getByText("This gateway is standby").waitFor();
  await become(page, "viewer");
  await card(page, "Feeds").locator("tr", { hasText: ofJobs }).filter({ hasText: /paused.*500\s*0\/s/s }).waitFor();
  await reportStuckEarly(page);
  assert.deepEqual(await buttonsOf(page, [...OF_USERS, ...OF_ADMINS]), []);
  await page.unrouteAll({ behavior: "wait" });
}

async function aUserActsInTheirQueue(page) {
  await become(page, "user");
  await page.locator("#caller").getByText("user in reports").waitFor();
  assert.deepEqual(await buttonsOf(page, [...OF_USERS, ["pool", "Recent steps"]]),
    ["Retry", "Cancel", "Retry what failed", "Cancel the rest", "Retry all", "Run now", "Pause", "Run now", "Pause"]);
  await open(page, "jobs");
  await rows(page, 2);
  await page.getByLabel("Queue").fill("rep");
  await page.getByText("is not among those of user").waitFor();
  await page.getByLabel("Queue").pressSequentially("orts");
  await link(page, "later").click();
  await fact(page, "Owner").getByText("the-admin").waitFor();
  await button(page, "Cancel").click();
  await page.locator(".reason", { hasText: "the-user" }).waitFor();

  await open(page, "schedules");
  await button(page, 'Pause schedule "yearly"').click();
  await page.locator(".badge.paused").waitFor();
  await button(page, 'Resume schedule "yearly"').click();
  await told(page, 'Resumed schedule "yearly".');
  await button(page, 'Run now "yearly"').click();
  await told(page, "Started run");
  await reaches("/v1/schedules/yearly", ({ lastOutcome }) => lastOutcome === "succeeded");
  await look(page, "schedules");
  await link(page, "yearly").click();
  await card(page, "Runs").getByText("succeeded").waitFor();
  await look(page, "schedule");
  await card(page, "Runs").getByRole("link").click();
  await link(page, "1 succeeded").waitFor();

  await reaches("/v1/usage", (all) => all.some((row) => row.queue === "renders") && all.some((row) => row.queue === "reports" && row.tasks >= 2));
  await open(page, "usage");
  await link(card(page, "By queue"), "reports").waitFor();
  assert.equal(await link(page, "renders").count(), 0);
}

async function anAdminRunsFeeds(page) {
  await become(page, "admin");
  await link(card(page, "By queue"), "renders").waitFor();
  await look(page, "usage");
  await open(page, "feeds");
  await button(page, `Resume feed "${ofJobs}"`).waitFor();
  await look(page, "feeds");
  await button(page, `Resume feed "${ofJobs}"`).click();
  await link(page, ofJobs).click();
  await fact(page, "Rate").getByText(/^[1-9]/).waitFor();
  await card(page, "Nodes").locator(".bar", { has: link(page, "a") }).getByText(/records?, 100%/).waitFor();

  await reportStuckEarly(page);
  await open(page, `feed?topic=${direct}`);
  await shows(page, direct, "stuck");
  await card(page, "Nodes").getByText("256 slots, 100%").waitFor();
  await look(page, "feed");
  await button(page, "Skip offset 0 of partition 0").click();
  await told(page, "Skipped offset 0 of partition 0.");
  await page.unrouteAll({ behavior: "wait" });
  await reaches("/v1/feeds", (all) => feedOf(direct)(all).lag === 0);
}

async function anAdminRunsThePool(page) {
  await api("/v1/queues/renders", { rate: "30/m" }, { method: "PATCH" });
  await reaches("/v1/nodes?departed=true", (nodes) => nodes.length > 0);
  await open(page, "pool");
  await button(page, 'Pause queue "renders"').click();
  await card(page, "Queues").getByText("paused, at most 30/min").waitFor();
  await button(page, 'Drain node "b"').click();
  await reaches("/v1/nodes", (nodes) => nodes.some((node) => node.id === "b" && node.drained));
  await refresh(page);
  await button(page, 'Resume node "b"').waitFor();
  await card(page, "Nodes that left").getByText("it was stopped").waitFor();
  await card(page, "Size").getByText("Cores wanted").waitFor();
  await look(page, "nodes");
}

await submitWork();
await visit(async (page) => {
  page.on("dialog", (question) => question.accept());
  await inTurn(page, [aViewerOnlyLooks, aUserActsInTheirQueue, anAdminRunsFeeds, anAdminRunsThePool]);
});
