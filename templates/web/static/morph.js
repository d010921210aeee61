// Makes an element like a freshly rendered one, and keeps the nodes that are still there,
// so that the focus, the caret, the scroll and the open folds stay as they are.
"use strict";

function morph(node, fresh) {
  if (node.isEqualNode(fresh)) return;
  if (node.nodeType !== Node.ELEMENT_NODE) return void (node.nodeValue = fresh.nodeValue);
  for (const name of node.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && name !== "open") node.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  morphChildren(node, fresh);
}

function morphChildren(parent, fresh) {
  const kindOf = (node) => `${node.nodeName} ${node.id ?? ""} ${node.getAttribute?.("name") ?? ""}`;
  const spare = new Map();
  for (const node of parent.childNodes) {
    if (!spare.has(kindOf(node))) spare.set(kindOf(node), []);
    spare.get(kindOf(node)).push(node);
  }
  const pairs = [...fresh.childNodes].map((node) => [spare.get(kindOf(node))?.shift(), node]);
  for (const node of [...spare.values()].flat()) node.remove();
  // Moving a node takes its focus away, so the others are put round the one that has it.
  const fixed = pairs.map(([node]) => node).find((node) => node?.contains(document.activeElement));
  let next = parent.firstChild;
  for (const [node, wanted] of pairs) {
    if (node && (node === next || node === fixed)) next = node.nextSibling;
    else parent.insertBefore(node ?? wanted, next);
    if (node) morph(node, wanted);
  }
}
