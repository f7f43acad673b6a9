// A pool of 1,001 nodes that holds 100,000 jobs: the views stay small, and paging and filters reach every job.
import assert from "node:assert/strict";
import { button, card, link, look, shows, url, visit } from "./visit.js";

const MOST_ELEMENTS = 2000;

await visit(async (page) => {
  const lookAtSmall = async (name) => {
    await look(page, name);
    assert.ok((await page.locator("main *").count()) < MOST_ELEMENTS);
  };
  await link(page, "99,999 queued").waitFor();
  assert.equal(await card(page, "Cores in use").locator(".bar").count(), 1001);
  await lookAtSmall("large-overview");

  await link(page, "99,999 queued").click();
  await link(page, "tile-99999").waitFor();
  await link(page, "Older").click();
  await link(page, "tile-99949").waitFor();
  await page.reload();
  await link(page, "tile-99949").waitFor();
  assert.equal(await page.getByLabel("State").inputValue(), "queued");
  assert.equal(await page.locator("tbody tr").count(), 50);
  await lookAtSmall("large-jobs");

  await page.getByLabel("Part of an id").pressSequentially("tile-12345");
  await link(page, "tile-12345").waitFor();
  assert.equal(await button(page, "Cancel all").count(), 0, "it would reach beyond the search");

  await page.goto(`${url}/#/batch?name=survey`);
  await shows(page, "survey", "queued");
  await lookAtSmall("large-batch");

  await link(page, "Pool").click();
  await link(card(page, "Nodes"), "Next").click();
  await link(card(page, "Nodes"), "n99").waitFor();
  assert.equal(await card(page, "Nodes").locator("tbody tr").count(), 50);
});
