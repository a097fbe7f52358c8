// Bring an element up to date with new HTML, touching only what differs, so that the keyboard's place, open folds,
// scrolling and half-typed text all stay as they are.
window.morph = (() => {
  const same = (old, next) => old.nodeName === next.nodeName && (old.id || "") === (next.id || "");

  function children(parent, wanted) {
    let old = parent.firstChild;
    for (const next of [...wanted.childNodes]) {
      let match = old && same(old, next) ? old : null;
      if (!match && next.id) match = [...parent.children].find((child) => same(child, next));
      if (!match) {
        parent.insertBefore(next, old);
        continue;
      }
      while (old !== match && old) {
        const gone = old;
        old = old.nextSibling;
        gone.remove();
      }
      old = match.nextSibling;
      update(match, next);
    }
    while (old) {
      const gone = old;
      old = old.nextSibling;
      gone.remove();
    }
  }

  function update(old, next) {
    if (old.nodeType !== Node.ELEMENT_NODE) {
      if (old.nodeValue !== next.nodeValue) old.nodeValue = next.nodeValue;
      return;
    }
    if (old.matches("[data-answer]")) return;
    if (old.matches("koplik-figure")) {
      if (old.firstChild.textContent !== next.firstChild.textContent) old.become(next);
      return;
    }
    const { value, checked } = next;
    const theirs = (name) => name === "open" || name === "data-typing";
    for (const { name } of [...old.attributes]) if (!next.hasAttribute(name) && !theirs(name)) old.removeAttribute(name);
    for (const { name, value } of next.attributes) {
      if (old.getAttribute(name) !== value && !theirs(name) && name !== "value") old.setAttribute(name, value);
    }
    if (old.matches("progress")) next.hasAttribute("value") && (old.value = value);
    if (!old.matches("textarea")) children(old, next);
    if (old.matches("input[type=checkbox]")) old.checked = checked;
    else if (old.matches("input:not([type=file]), select, textarea") && !("typing" in old.dataset)) {
      if (old.value !== value) old.value = value;
    }
  }

  return (element, html) => {
    const template = document.createElement("template");
    template.innerHTML = html;
    children(element, template.content);
  };
})();
