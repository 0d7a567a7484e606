// Draws each chart from the JSON beside it, a page at a time.
const CONFIG = {
  responsive: true,
  displaylogo: false,
  modeBarButtons: [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
};

function setUp(section) {
  const pages = JSON.parse(section.querySelector("script").textContent);
  const target = section.querySelector(".figure");
  const select = section.querySelector("select");

  function show(page, markedRow = -1) {
    const { data, layout } = structuredClone(pages[page].figure);
    if (markedRow >= 0) {
      layout.shapes = [{
        type: "rect", xref: "paper", x0: 0, x1: 1, y0: markedRow - 0.5, y1: markedRow + 0.5,
        line: { color: "#d6204b", width: 2 },
      }];
    }
    target.style.minWidth = `${layout.meta?.min_width ?? 640}px`;
    target.style.height = `${layout.height}px`;
    if (select) select.selectedIndex = page;
    Plotly.react(target, data, layout, CONFIG);
  }

  function find(text) {
    const wanted = text.trim().toLowerCase();
    const matches = (ids) => ids.some((id) => id.toLowerCase() === wanted);
    const page = pages.findIndex(({ ids }) => ids.some(matches));
    const row = page < 0 ? -1 : pages[page].ids.findIndex(matches);
    show(page < 0 ? select.selectedIndex : page, row);
    section.querySelector("output").value = page >= 0 ? `in ${pages[page].ids[row][0]}` : wanted && "not found";
  }

  show(0);
  if (!select) return;
  select.addEventListener("change", () => show(select.selectedIndex));
  section.querySelector("input").addEventListener("input", (event) => find(event.target.value));
  for (const button of section.querySelectorAll("button[data-step]")) {
    const step = Number(button.dataset.step);
    button.addEventListener("click", () => show((select.selectedIndex + step + pages.length) % pages.length));
  }
}

document.querySelectorAll(".chart").forEach(setUp);
