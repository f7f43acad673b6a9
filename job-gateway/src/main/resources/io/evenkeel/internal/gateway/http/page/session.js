// Who is signed in, and what they may do. The gateway enforces the roles; the page only leaves out what it would refuse.

import { forgetToken, hasToken, useToken } from "./api.js";
import { h, render } from "./dom.js";
import { sentence } from "./words.js";

const ROLES = ["viewer", "user", "admin"];
const TOKEN = /^[!-~]{1,8192}$/;
const NOT_A_TOKEN = "The token is wrong: a token has only ASCII characters and no spaces. Look for curly quotes in what you pasted.";

const [login, field, refusal, badge] = ["#login", "#token", "#refusal", "#caller"].map((selector) => document.querySelector(selector));

let caller;

export const may = (role) => ROLES.indexOf(caller?.role) >= ROLES.indexOf(role);

/** Takes the answer of `/v1/me`. A gateway that asks for no token knows no names. */
export function showCaller(me) {
  caller = me;
  login.hidden = true;
  refuse("");
  const standing = me.queues.includes("*") ? me.role : `${me.role} in ${me.queues.join(", ")}`;
  render(badge, me.name !== undefined && [
    h("span", { title: standing }, h("strong", {}, me.name), " ", h("small", {}, standing !== me.name && standing)),
    hasToken() && h("button", { onclick: signOut }, "Sign out"),
  ]);
}

/** `error` is the gateway's refusal, if there was one. */
export function askForToken(error) {
  caller = undefined;
  render(badge, []);
  if (error && hasToken()) refuse(sentence(error.message));
  forgetToken();
  login.hidden = false;
  field.focus();
}

function refuse(message) {
  refusal.textContent = message;
  field.ariaInvalid = message ? "true" : null;
}

function signOut() {
  forgetToken();
  dispatchEvent(new Event("signedout"));
}

login.onsubmit = (event) => {
  event.preventDefault();
  const token = field.value.trim();
  login.reset();
  // The browser would refuse to send such a header, which would look like a gateway that is down.
  if (!TOKEN.test(token)) return refuse(NOT_A_TOKEN);
  refuse("");
  useToken(token);
  dispatchEvent(new Event("signedin"));
};
