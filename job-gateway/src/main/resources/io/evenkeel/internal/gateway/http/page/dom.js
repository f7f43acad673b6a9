// Views describe elements with h(), and render() changes only what differs, so that focus, selection and scrolling
// outlast a refresh. A string becomes a text node and nothing else: no path leads from users' text to markup.

const SVG = "http://www.w3.org/2000/svg";
const rendered = new WeakMap();

const absent = (value) => value === undefined || value === null || value === false;

/**
 * Besides attributes there are `on…` handlers, `style` as an object, a control's `value`, and a `key` among siblings.
 * A `value` that is a function is asked at the moment of rendering, and overrules what the control holds.
 */
export const h = (tag, attributes, ...children) => ({ tag, attributes, children });

export function render(parent, content) {
  const wanted = new Map([content].flat(Infinity).flatMap((child, place) => {
    if (absent(child) || child === "") return [];
    const item = child.tag ? child : { text: String(child) };
    return [[`${item.tag} ${item.attributes?.key === undefined ? place : `=${item.attributes.key}`}`, item]];
  }));
  const kept = new Map();
  for (const node of [...parent.childNodes]) {
    const identity = rendered.get(node)?.identity;
    if (wanted.has(identity)) kept.set(identity, node);
    else node.remove();
  }
  let next = parent.firstChild;
  for (const [identity, item] of wanted) {
    const node = kept.get(identity) ?? create(parent, item.tag);
    if (item.tag) update(node, item);
    else if (node.data !== item.text) node.data = item.text;
    rendered.set(node, { identity, attributes: item.attributes });
    if (node === next) next = node.nextSibling;
    else parent.insertBefore(node, next);
  }
}

function create(parent, tag) {
  if (!tag) return document.createTextNode("");
  return tag === "svg" || parent.namespaceURI === SVG ? document.createElementNS(SVG, tag) : document.createElement(tag);
}

function update(element, { attributes, children }) {
  render(element, children);
  const before = rendered.get(element)?.attributes ?? {};
  for (const name of Object.keys({ ...before, ...attributes })) {
    const value = attributes[name];
    if (name === "value" && typeof value === "function") {
      if (element.value !== value()) element.value = value();
      continue;
    }
    if (name === "key" || value === before[name]) continue;
    if (name.startsWith("on")) element[name] = value;
    else if (name === "style") Object.entries(value ?? {}).forEach((property) => element.style.setProperty(...property));
    else if (name === "value" && element.localName !== "option") element.value = value ?? "";
    else if (absent(value)) element.removeAttribute(name);
    else element.setAttribute(name, value);
  }
}
