// The token travels in a header and never in a cookie, so the browser cannot be made to present it for another site.
// Every path is relative, so that a proxy can serve the page under a prefix.

import { query } from "./place.js";

const READ_TIMEOUT_MS = 15_000;
const ACTION_TIMEOUT_MS = 120_000;
/** One proxy may serve several pools, and none of them must be sent another's token. */
const TOKEN_KEY = `token ${location.pathname}`;

const token = () => sessionStorage.getItem(TOKEN_KEY);
export const hasToken = () => Boolean(token());
export const useToken = (text) => sessionStorage.setItem(TOKEN_KEY, text);
export const forgetToken = () => sessionStorage.removeItem(TOKEN_KEY);

export const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;
export const batchPath = (name) => `v1/batches/${encodeURIComponent(name)}`;

const unanswered = (detail = "") => Object.assign(new Error(`The gateway does not answer${detail}`), { unanswered: true });

/** Rejects with a message for people and, if the gateway refused, its `status`. */
async function send(path, timeout, request = {}) {
  const headers = { ...request.headers, ...(hasToken() && { Authorization: `Bearer ${token()}` }) };
  // With its cache in play, the browser would hold a request back until a stalled one for the same address has ended.
  const response = await fetch(path, { ...request, headers, cache: "no-store", signal: AbortSignal.timeout(timeout) }).catch(() => {
    throw unanswered();
  });
  if (response.ok) return response;
  const { detail } = await response.json().catch(() => ({}));
  if (!detail) throw unanswered(`: something in its place sent the status ${response.status}`);
  throw Object.assign(new Error(detail), { status: response.status, unanswered: response.status === 503 });
}

const json = (response) => response.json().catch(() => {
  throw unanswered(": what came was cut short, or is not JSON");
});

export const read = (path, parameters = {}) => send(path + query(parameters), READ_TIMEOUT_MS);

export const get = async (path, parameters) => json(await read(path, parameters));

const change = (method) => async (path, body = {}) =>
  json(await send(path, ACTION_TIMEOUT_MS, { method, headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) }));

export const post = change("POST");
export const patch = change("PATCH");
