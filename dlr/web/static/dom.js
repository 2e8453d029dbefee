// Builds and updates elements. Text only ever becomes text nodes, so a name cannot be markup.

const SVG_TAGS = new Set(["svg", "rect", "line", "path", "text"]);

/** An element from "tag.class.class", optional attributes, and children; skips null and false. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (isShown(value)) element.setAttribute(name, value);
  }
  element.append(...nodes(rest));
  return element;
}

/** Gives `parent` these children, changing only what differs, so focus and selection survive. */
export function render(parent, ...children) {
  const focused = document.activeElement;
  patch(parent, nodes(children));
  // An element that moves to another place loses the focus.
  if (focused.isConnected && focused !== document.activeElement) {
    focused.focus({ preventScroll: true });
  }
}

function patch(parent, wanted) {
  const keyed = new Map([...parent.children].map((child) => [keyOf(child), child]));
  wanted.forEach((node, index) => {
    const here = parent.childNodes[index] ?? null;
    const old = keyOf(node) === undefined ? here : keyed.get(keyOf(node));
    keyed.delete(keyOf(node));
    if (old?.nodeName !== node.nodeName || keyOf(old) !== keyOf(node)) {
      if (here && keyOf(here) === undefined) here.replaceWith(node);
      else parent.insertBefore(node, here);
      return;
    }
    if (old !== here) parent.insertBefore(old, here);
    if (!old.isEqualNode(node)) update(old, node);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

/** Calls `action(element)` for clicks on whatever matches `selector`, now or later. */
export function onClick(root, selector, action) {
  root.addEventListener("click", (event) => {
    const element = event.target.closest(selector);
    if (element) action(element);
  });
}

function update(old, node) {
  if (node.nodeType === Node.TEXT_NODE) {
    old.data = node.data;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (!node.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of node.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  if (old.type === "checkbox") old.checked = node.checked;
  patch(old, [...node.childNodes]);
}

// An element with a key never comes to stand for something else, so neither a click that is under
// way nor the focus can pass to another line.
const keyOf = (node) => node.dataset?.key;
const isShown = (value) => value !== null && value !== undefined && value !== false;
const nodes = (children) =>
  children
    .flat(Infinity)
    .filter((child) => isShown(child) && child !== "")
    .map((child) => (child instanceof Node ? child : new Text(child)));
