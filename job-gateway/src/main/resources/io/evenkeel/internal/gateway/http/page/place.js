// The view and its filters live in the address's fragment, so that they can be bookmarked, shared and gone back to.

/** The query string, with its "?", of the parameters that are not null. */
export function query(parameters) {
  const text = String(new URLSearchParams(Object.entries(parameters).filter(([, value]) => value !== undefined && value !== null)));
  return text && `?${text}`;
}

export const address = (view, parameters = {}) => `#/${view}${query(parameters)}`;

export function here() {
  const [, view = "", parameters] = location.hash.match(/^#\/([^?]*)(.*)/) ?? [];
  return { view, parameters: Object.fromEntries(new URLSearchParams(parameters)) };
}

/** The present address, with some parameters changed. */
export function varied(changes) {
  const { view, parameters } = here();
  return address(view, { ...parameters, ...changes });
}

/** Goes there at once. With `replace`, Back skips the present address. */
export function go(target, { replace = false } = {}) {
  history[replace ? "replaceState" : "pushState"](null, "", target);
  dispatchEvent(new Event("hashchange"));
}
