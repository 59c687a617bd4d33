// Building elements. Strings only ever become text nodes and attribute values, so no data can turn into markup.

let lastId = 0;

export const newId = () => `e${++lastId}`;

const isAbsent = (value) => value === undefined || value === null || value === false;

/** Replaces an element's content. Children may be nested in lists, and absent ones are left out. */
export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => !isAbsent(child)));
  return node;
}

function build(create, selector, children) {
  const [tag, ...classes] = selector.split(".");
  const node = create(tag);
  node.classList.add(...classes.filter(Boolean));
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (isAbsent(value)) continue;
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, children);
}

/** `el("p.hint", { id }, "text", child)`; the attributes are optional. */
export const el = (selector, ...children) => build((tag) => document.createElement(tag), selector, children);

export const svg = (selector, ...children) =>
  build((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag), selector, children);

/** The content security policy forbids style attributes, but not this. */
export const styled = (node, style) => (Object.assign(node.style, style), node);
