// Shows the view that the address names, and keeps it fresh. A view takes the address's parameters, and returns a
// function that asks the gateway and describes what to show.

import { get } from "./page/api.js";
import { batchView } from "./page/batch.js";
import { batchesView } from "./page/batches.js";
import { h, render } from "./page/dom.js";
import { feedView, feedsView } from "./page/feeds.js";
import { jobView } from "./page/job.js";
import { jobsFrame, jobsView } from "./page/jobs.js";
import { overview } from "./page/overview.js";
import { address, here } from "./page/place.js";
import { poolView } from "./page/pool.js";
import { scheduleView, schedulesView } from "./page/schedules.js";
import { askForToken, showCaller } from "./page/session.js";
import { usageView } from "./page/usage.js";
import { clock, elapsed, sentence } from "./page/words.js";

const REFRESH_MS = 2000;
/** The last view stays for this long while the next one loads, so that a quick answer causes no flicker. */
const LINGER_MS = 300;
const SLOW_MS = 5000;
const TABS = [
  ["", "Overview"], ["jobs", "Jobs"], ["batches", "Batches"], ["feeds", "Feeds"], ["schedules", "Schedules"], ["usage", "Usage"], ["pool", "Pool"],
];

/** `needs` is the parameter that names what a view shows. `frame` describes what remains of it when it has no data. */
const VIEWS = new Map([
  ["", { tab: "", open: overview }],
  ["jobs", { tab: "jobs", open: jobsView, frame: jobsFrame }],
  ["job", { tab: "jobs", open: jobView, needs: "id" }],
  ["batches", { tab: "batches", open: batchesView }],
  ["batch", { tab: "batches", open: batchView, needs: "name" }],
  ["feeds", { tab: "feeds", open: feedsView }],
  ["feed", { tab: "feeds", open: feedView, needs: "topic" }],
  ["schedules", { tab: "schedules", open: schedulesView }],
  ["schedule", { tab: "schedules", open: scheduleView, needs: "name" }],
  ["usage", { tab: "usage", open: usageView }],
  ["pool", { tab: "pool", open: poolView }],
]);

const [main, nav, health, outage, notice] =
  ["main", "nav", "#health", "#outage", "#notice"].map((selector) => document.querySelector(selector));

/** The view that the address names. It has a `loadedAt` once its data is on the screen. */
let wanted;
let shownSubject;
let newestRefresh = 0;
let timers = [];
/** Whether the notice tells of an action that got no answer. It then goes when the outage ends. */
let noticeOfOutage = false;

const plainFrame = (_, message, title) => [h("h1", {}, title), h("p", {}, message)];
const nowhere = (message) => () => async () => plainFrame({}, message, "Nothing to show");

function route() {
  const { view, parameters } = here();
  const { tab, open, needs, frame = plainFrame } = VIEWS.get(view) ?? { open: nowhere("This page has no such view.") };
  const opener = needs && !parameters[needs] ? nowhere(`The address names no ${view}: it lacks "${needs}".`) : open;
  wanted = {
    subject: `${view}/${parameters[needs] ?? ""}`,
    describe: opener(parameters),
    without: (title, message) => frame(parameters, message, title),
  };
  notice.textContent = "";
  main.ariaBusy = "true";
  render(nav, TABS.map(([name, label]) => h("a", { href: address(name), "aria-current": name === tab && "page" }, label)));
  refresh();
}

function show(content) {
  const { subject } = wanted;
  render(main, h("div", { key: subject, class: "view" }, content));
  document.title = `${main.querySelector("h1").textContent} · Evenkeel`;
  if (shownSubject && subject !== shownSubject) {
    scrollTo(0, 0);
    main.focus({ preventScroll: true });
  }
  shownSubject = subject;
}

async function refresh() {
  timers.forEach(clearTimeout);
  const mine = ++newestRefresh;
  timers = [
    setTimeout(() => shownSubject && shownSubject !== wanted.subject && show(wanted.without("Loading", "Asking the gateway…")), LINGER_MS),
    setTimeout(() => (outage.textContent && wanted.loadedAt) || showFailure(new Error("The gateway is slow to answer")), SLOW_MS),
  ];
  const { role, content, error } = await load(wanted, () => mine === newestRefresh).catch((error) => ({ error }));
  if (mine !== newestRefresh) return;
  timers.forEach(clearTimeout);
  main.ariaBusy = null;
  if (error?.status === 401) return showLogin(error);
  if (error) showFailure(error);
  else showAnswer(role, content);
  if (!document.hidden) timers = [setTimeout(refresh, REFRESH_MS)];
}

/** The caller is asked for every time and first, since their role decides which actions a view has, and may change. */
async function load(view, isCurrent) {
  const [{ role }, caller] = await Promise.all([get("health/ready"), get("v1/me")]);
  if (!isCurrent()) return {};
  showCaller(caller);
  const content = await view.describe().catch((error) => {
    // These refusals are about the address. Any other failure is the gateway's.
    if (![400, 403, 404].includes(error.status)) throw error;
    return view.without("Nothing to show", sentence(error.message));
  });
  return { role, content };
}

function showAnswer(role, content) {
  if (outage.textContent && noticeOfOutage) notice.textContent = "";
  wanted.loadedAt = new Date().toISOString();
  show(content);
  report(`This gateway is ${role}`);
}

/** Old data stays only under the address that it belongs to. */
function showFailure(error) {
  const { loadedAt } = wanted;
  if (!loadedAt) show(wanted.without("Not loaded", "This view will appear when the gateway answers."));
  const age = loadedAt ? ` What you see is from ${clock(loadedAt)}, ${elapsed(loadedAt)} ago.` : "";
  report("Not up to date", sentence(error.message) + age);
}

function showLogin(error) {
  render(main, []);
  shownSubject = undefined;
  delete wanted.loadedAt;
  notice.textContent = "";
  document.title = "Sign in · Evenkeel";
  report("");
  askForToken(error);
}

function report(state, trouble = "") {
  render(health, state || null);
  outage.textContent = trouble;
  document.body.classList.toggle("stale", trouble !== "");
}

addEventListener("hashchange", route);
addEventListener("signedin", route);
addEventListener("signedout", () => {
  showLogin();
  route();
});
addEventListener("acted", ({ detail: { text, failed, unanswered } }) => {
  Object.assign(notice, { textContent: text, className: failed ? "failed" : "succeeded" });
  noticeOfOutage = Boolean(unanswered);
  refresh();
});
document.addEventListener("visibilitychange", () => document.hidden || refresh());
route();
