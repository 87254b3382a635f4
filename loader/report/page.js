"use strict";

const tooltip = document.getElementById("tooltip");
const reach = 30;  // pixels from a mark within which it answers
const gap = 12;    // pixels between the pointer and the tooltip
let hovered = null;

// A bar answers along its whole length, and a dot by its centre.
function distanceTo(mark, x, y) {
  const box = mark.getBoundingClientRect();
  const inset = mark.tagName === "circle" ? box.width / 2 : 0;
  return Math.hypot(Math.max(box.left + inset - x, 0, x - box.right + inset),
                    Math.max(box.top + inset - y, 0, y - box.bottom + inset));
}

function nearestMark(plot, x, y) {
  let nearest = null;
  let least = reach;
  for (const mark of plot.querySelectorAll("g:not(.off) > [data-tip]")) {
    const distance = distanceTo(mark, x, y);
    if (distance < least) [nearest, least] = [mark, distance];
  }
  return nearest;
}

function hover(mark) {
  hovered?.classList.remove("hovered");
  hovered = mark;
  hovered?.classList.add("hovered");
  tooltip.hidden = !mark;
  tooltip.textContent = mark?.dataset.tip ?? "";
}

function followPointer({target, clientX: x, clientY: y}) {
  const plot = target.closest(".plot");
  hover(plot && nearestMark(plot, x, y));
  if (!hovered) return;
  const left = Math.min(x + gap, document.documentElement.clientWidth - tooltip.offsetWidth - gap);
  const above = y - gap - tooltip.offsetHeight;
  tooltip.style.transform = `translate(${Math.max(left, 0)}px, ${above >= 0 ? above : y + gap}px)`;
}

function toggleSeries({currentTarget: button}) {
  const wasShown = button.getAttribute("aria-pressed") === "true";
  button.setAttribute("aria-pressed", !wasShown);
  for (const series of button.closest("figure").querySelectorAll(`g[data-colour="${button.dataset.colour}"]`)) {
    series.classList.toggle("off", wasShown);
  }
}

document.addEventListener("pointermove", followPointer);
document.addEventListener("pointerdown", followPointer);
document.addEventListener("scroll", () => hover(null));
for (const button of document.querySelectorAll(".legend button")) button.addEventListener("click", toggleSeries);
