// Buttons that change the pool. A selection is `{ids}` or a filter, as the API takes it.

import { post } from "./api.js";
import { h } from "./dom.js";
import { may } from "./session.js";
import { clock, counted, sentence } from "./words.js";

/**
 * There is no button for someone below `role`. `act` resolves to what the user is told. A second press does nothing
 * while the first is under way. `name` tells a row's button from those of the other rows.
 */
export function actionButton(label, { role, question, look, name }, act) {
  const failure = ({ message, unanswered }) => ({
    text: `"${name ?? label}" ${unanswered ? `was not confirmed at ${clock(Date.now())}` : "was refused"}. ${sentence(message)}`,
    failed: true,
    unanswered,
  });
  async function onclick({ currentTarget: button }) {
    if (button.ariaDisabled || (question && !confirm(question))) return;
    button.ariaDisabled = "true";
    const detail = await act().then((text) => ({ text }), failure);
    button.ariaDisabled = null;
    dispatchEvent(new CustomEvent("acted", { detail }));
  }
  return may(role) && h("button", { key: label, class: look, "aria-label": name, onclick }, label);
}

/** A change is not `done` while no gateway is active. */
export const outcome = ({ done }, text) => (done === false ? "The request is stored, and takes effect when a gateway is active." : text);

/** `subject` is such as `queue "nightly"`. `change` takes "pause" or "resume", and makes the request. */
export function pauseButton(subject, paused, role, change) {
  const [label, verb] = paused ? ["Resume", "resume"] : ["Pause", "pause"];
  return actionButton(label, { role, name: `${label} ${subject}` }, async () => outcome(await change(verb), `${label}d ${subject}.`));
}

export const retryButton = (label, selection, { question, then }) =>
  actionButton(label, { role: "user", question, look: "primary" }, async () => {
    const { ids } = await post("v1/jobs/retry", selection);
    await then?.();
    return ids.length ? `${counted(ids.length, "job")} will run again.` : "There was nothing to run again.";
  });

export const cancelButton = (label, selection, { question }) =>
  actionButton(label, { role: "user", question, look: "failed" }, async () => {
    const { ids, done } = await post("v1/jobs/cancel", selection);
    if (done && ids.length === 0) return "There was nothing left to cancel.";
    return `${done ? "Cancelled" : "Asked to cancel"} ${counted(ids.length, "job")}.`;
  });
