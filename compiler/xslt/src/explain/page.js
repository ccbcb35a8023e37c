// The text node and place in it of an offset in the UTF-8 of a source.
function locate(source, offset) {
  for (const piece of source.children) {
    const bytes = new TextEncoder().encode(piece.textContent);
    if (offset <= bytes.length) {
      return [piece.firstChild, new TextDecoder().decode(bytes.subarray(0, offset)).length];
    }
    offset -= bytes.length;
  }
  return [source, source.children.length];
}

// Choosing a row of a tree shows where it was written.
document.addEventListener("focusin", ({ target: { dataset } }) => {
  const source = document.getElementById(`file${dataset.file}`);
  if (!source) return;
  const range = new Range();
  range.setStart(...locate(source, Number(dataset.start)));
  range.setEnd(...locate(source, Number(dataset.end)));
  CSS.highlights.set("chosen", new Highlight(range));
  const pane = source.parentElement;
  pane.scrollBy(0, range.getBoundingClientRect().top - pane.getBoundingClientRect().top - pane.clientHeight / 3);
});
