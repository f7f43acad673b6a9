// Through a proxy, under a path prefix: the page must not mislead about failures, output, filters, nodes or an outage.
// The argument is the address of the same gateway without a token.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { startProxy } from "./proxy.js";
import { drawAsATerminal } from "./terminal.js";
import { api, argument as openUrl, button, card, folder, inTurn, link, look, open, reaches, refresh, rows, shell, shows, url, visit } from "./visit.js";

const files = mkdtempSync(resolve(folder, "files-"));
const release = (name) => writeFileSync(join(files, name), "");
const WAIT = 'until [ -e "$0" ]; do sleep 0.1; done';
const MESSAGES = ["no disk", "no file", "no route", "no key", "no <b>luck</b> & 100%"];
const BAR = 'for i in $(seq 100); do printf "\\rcopying [##########] %s%%" $i; done; printf "\\r\\033[K\\033[31mdisk full\\033[0m\\n"; exit 1';
const once = (job) => ({ ...job, maxAttempts: 1 });
const onA = (job) => ({ ...job, requires: { zone: "a" } });

const proxy = await startProxy({ "/pools/main": url, "/pools/open": openUrl });

async function submitWork() {
  await api("/v1/jobs", [
    once(shell("slow", `${WAIT}; exit 1`, join(files, "slow"))),
    ...MESSAGES.map((message, i) => once({ ...shell(`Load/${i}`, 'echo "$0"; exit 1', message), batch: "loads" })),
    once({ ...shell("Load/again", 'echo "no disk"; exit 1'), batch: "loads" }),
    once({ ...shell("Load/silent", "exit 1"), batch: "loads" }),
    once(shell("bar", BAR)),
    once({ ...shell("root", 'test -e "$0"', join(files, "root")), batch: "chain" }),
    { id: "middle", type: "sleep", cost: 1, after: ["root"], batch: "chain" },
    { id: "leaf", type: "sleep", cost: 1, after: ["middle"], batch: "chain" },
    { id: "withdrawn", type: "sleep", cost: 1, after: ["slow"] },
  ].map(onA));
  await api("/v1/jobs/cancel", { ids: ["withdrawn"] });
  await reaches("/v1/jobs?state=queued,assigned,running", ({ jobs }) => jobs.every(({ id }) => id === "slow"));
  release("slow");
  await reaches("/v1/jobs/slow", ({ state }) => state === "failed");
}

async function failuresAreOrderedByTheirEnd(page) {
  await open(page, "");
  await link(card(page, "Failures").locator("tbody tr").first(), "slow").waitFor();
  await link(page, "All failures").click();
  await page.getByRole("heading", { name: "Jobs" }).waitFor();
  await link(page.locator("tbody tr").first(), "slow").waitFor();

  const path = "/v1/jobs?state=failed,cancelled&order=ended";
  const { jobs } = await api(path);
  const ends = jobs.map((job) => Date.parse(job.endedAt));
  assert.deepEqual(ends, ends.toSorted((a, b) => b - a));
  const paged = [];
  for (let before = ""; before !== undefined && paged.length <= jobs.length;) {
    const { jobs: [job], next } = await api(`${path}&limit=1${before}`);
    paged.push(job.id);
    before = next && `&before=${next}`;
  }
  assert.deepEqual(paged, jobs.map((job) => job.id), "pages lose no job, though several ended in one millisecond");
}

async function onlyWhatCanRunAgainHasARetry(page) {
  const { jobs } = await api("/v1/jobs?state=failed&type=echo");
  await open(page, `job?id=${jobs[0].id}`);
  await page.getByText("A feed's record cannot be retried").waitFor();
  assert.equal(await button(page, "Retry").count(), 0);
  for (const [id, ancestor] of [["withdrawn", "slow"], ["leaf", "root"]]) {
    await open(page, `job?id=${id}`);
    await shows(page, id, "cancelled");
    assert.equal(await button(page, "Retry").count(), 0);
    await link(page.locator("p", { hasText: "It cannot run again before" }), ancestor).click();
    await shows(page, ancestor, "failed");
  }
  release("root");
  await button(page, "Retry").click();
  await page.getByRole("alert").getByText("3 jobs will run again.").waitFor();
  await reaches("/v1/batches/chain", ({ succeeded }) => succeeded === 3);
}

async function countsOpenWhatTheyCounted(page) {
  const { failed } = await api("/v1/totals");
  for (const [view, name, count] of [
    ["batch?name=chain", "0 failed", 0], ["batch?name=chain", "0 cancelled", 0], ["batch?name=chain", "3 succeeded", 3],
    ["batches", "7 failed", 7], ["", `${failed} failed`, failed],
  ]) {
    await open(page, view);
    await link(page, name).click();
    await rows(page, count);
  }
}

async function failuresShowTheirLastLines(page) {
  await open(page, "batch?name=loads");
  for (const message of MESSAGES) await card(page, "Failures").getByText(message, { exact: true }).waitFor();
  await look(page, "last-lines");
  for (const [text, count] of [["exit status 1", 7], ["no disk", 2], ["luck", 1], ["Nothing was printed", 1]]) {
    await card(page, "Failures").locator("tr", { hasText: text }).getByRole("link", { name: /^\d+ jobs?$/ }).click();
    await rows(page, count);
    assert.equal(await button(page, "Retry all").count(), 0, "it would reach beyond the list");
    await open(page, "batch?name=loads");
  }
}

async function aProgressBarHidesNoError(page) {
  await open(page, "jobs?search=bar");
  await page.locator(".last-line").getByText("disk full", { exact: true }).waitFor();
  await link(page, "bar").click();
  assert.equal(await page.locator(".output").textContent(), "disk full\n");
}

async function filtersAgreeWithTheRows(page) {
  const search = page.getByLabel("Part of an id");
  await open(page, "jobs?search=slow");
  await rows(page, 1);
  await open(page, "jobs?search=root");
  await rows(page, 2);
  await search.fill(" lOAD/ ");
  await rows(page, 7);
  assert.equal(await search.inputValue(), " lOAD/ ", "what is being typed is left alone");
  assert.equal((await api("/v1/jobs?search=%20lOAD/%20")).jobs.length, 7);
  await page.goBack();
  await rows(page, 1);
  assert.equal(await search.inputValue(), "slow");
  await link(page, "Clear").click();
  await page.getByLabel("Batch").fill("loads ");
  await rows(page, 7);
  await link(page, "Load/0").click();
  await card(page, "Output").getByText("no disk").waitFor();
}

async function theOutputStaysWithItsTaskAndAttempt(page) {
  const script = 'echo "task $EVENKEEL_TASK, try $EVENKEEL_ATTEMPT"; until [ -e "$0$EVENKEEL_TASK$EVENKEEL_ATTEMPT" ]; do sleep 0.1; done; test $EVENKEEL_ATTEMPT = 2';
  await api("/v1/jobs", onA({ ...shell("pair", script, join(files, "pair")), tasks: 2 }));
  await reaches("/v1/jobs/pair", (job) => job.taskStatuses.every(({ state }) => state === "running"));
  await open(page, "job?id=pair");
  await card(page, "Output").getByText("task 0, try 1").waitFor();
  ["pair01", "pair02"].forEach(release);
  await reaches("/v1/jobs/pair", (job) => job.tasksEnded === 1);
  await refresh(page);
  await page.locator("option", { hasText: "task 0: succeeded" }).waitFor({ state: "attached" });
  assert.equal(await page.locator(".output").textContent(), "task 0, try 1\n");
  await link(page, "Show the latest attempt, number 2").click();
  await card(page, "Output").getByText("task 0, try 2").waitFor();
}

async function anOutageIsNamedAndDated(page) {
  const [outage, notice] = [page.locator("#outage"), page.getByRole("alert")];
  proxy.fault = "reset";
  await button(page, "Cancel").click();
  await notice.getByText(/"Cancel" was not confirmed at .* The gateway does not answer/).waitFor();
  await outage.getByText(/The gateway does not answer\. What you see is from .* ago/).waitFor();
  await look(page, "outage");
  proxy.fault = undefined;
  await refresh(page);
  await outage.waitFor({ state: "hidden" });
  assert.equal(await notice.textContent(), "");

  proxy.fault = "502";
  await link(page, "Batches").click();
  await page.getByRole("heading", { name: "Not loaded" }).waitFor();
  await outage.getByText("sent the status 502").waitFor();
  proxy.fault = "silence";
  await link(page, "Jobs").click();
  await page.getByRole("heading", { name: "Jobs" }).waitFor();
  await page.getByText(/Asking the gateway|will appear when/).waitFor();
  proxy.fault = undefined;
}

async function aBadAddressIsExplained(page) {
  for (const [view, text] of [
    ["job", "names no job"], ["batch?name=", "names no batch"], ["schedule", "names no schedule"], ["feed?topic=x", "There is no feed"],
    ["nowhere", "no such view"], ["jobs?state=odd", "'state' must list"], ["jobs?state=failed&before=7", "is not the 'next'"],
  ]) {
    await open(page, view);
    await page.locator("main").getByText(text).waitFor();
  }
}

async function busyCoresShowAtOnce(page) {
  await api("/v1/jobs", { ...shell("novel", "sleep 600"), kind: "never-seen", tasks: 2, requires: { zone: "b" } });
  await reaches("/v1/nodes", (nodes) => nodes.find(({ id }) => id === "b").coresInUse === 2);
  await open(page, "");
  const node = card(page, "Cores in use").locator(".bar", { hasText: "zone=b" });
  await node.getByText("2 of 2").waitFor();
  assert.equal(await node.evaluate((bar) => bar.style.getPropertyValue("--share")), "100%");
}

async function anotherPoolOfTheProxyGetsNoToken(page) {
  const sent = [];
  await page.goto("about:blank");
  page.on("request", (request) => sent.push(request.headers().authorization));
  await page.goto(`${proxy.url}/pools/open/#/jobs?state=running`);
  await button(page, "Cancel all").click();
  await page.getByRole("alert").getByText("Cancelled 2 jobs.").waitFor();
  assert.equal(await button(page, "Sign out").count(), 0);
  assert.deepEqual(sent.filter(Boolean), []);
}

try {
  await submitWork();
  await visit(async (page) => {
    page.on("dialog", (question) => question.accept());
    await inTurn(page, [
      failuresAreOrderedByTheirEnd, onlyWhatCanRunAgainHasARetry, countsOpenWhatTheyCounted, failuresShowTheirLastLines,
      aProgressBarHidesNoError, drawAsATerminal, filtersAgreeWithTheRows, theOutputStaysWithItsTaskAndAttempt,
      anOutageIsNamedAndDated, aBadAddressIsExplained, busyCoresShowAtOnce, anotherPoolOfTheProxyGetsNoToken,
    ]);
  }, `${proxy.url}/pools/main/`);
  assert.deepEqual(proxy.strays, [], "every request stays under the prefix");
} finally {
  proxy.close();
  rmSync(files, { recursive: true });
}
