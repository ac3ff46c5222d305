// Measures the report in each frame of the page, and writes what is wrong with it into #found.
const box = item => item.getBoundingClientRect();
const shown = item => box(item).width > 0;
const outside = (a, b) =>
  a.left < b.left - 1 || a.right > b.right + 1 || a.top < b.top - 1 || a.bottom > b.bottom + 1;
const overlap = (a, b) =>
  a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 3 && b.top < a.bottom - 3;

function measure(frame) {
  const page = frame.contentDocument;
  const all = (selector, within = page) => [...within.querySelectorAll(selector)];
  const words = all("svg text").filter(shown).map(text => ({text, place: box(text)}));
  const wordsThat = test => words.filter(test).map(({text}) => text.textContent);
  return {
    first: all("h2")[0].textContent,
    sideways: page.documentElement.scrollWidth > page.documentElement.clientWidth,
    hiddenColumns: all("table").filter(table => outside(box(table), box(table.parentNode))).length,
    requests: frame.contentWindow.performance.getEntriesByType("resource").length,
    scripts: all("script, img, [onclick]").length,
    picturesMissing: all("figure").filter(figure => all("div > svg", figure).filter(shown).length != 1).length,
    cutOff: wordsThat(({text, place}) => outside(place, box(text.closest(".diagram") ?? text.closest("figure")))),
    colliding: wordsThat(({place}, i) => words.slice(i + 1).some(other => overlap(place, other.place))),
    tooSmall: wordsThat(({text, place}) => text.matches(".name") && place.height < 9),
  };
}

onload = () => {
  const frames = [...document.querySelectorAll("iframe")];
  found.textContent = JSON.stringify(Object.fromEntries(frames.map(frame => [frame.name, measure(frame)])));
};
