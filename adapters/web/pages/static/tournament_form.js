// Shows only the fields of the game and the format that are chosen.

const form = document.getElementById("plan");

function showChosen() {
  for (const name of ["kind", "format"]) {
    for (const part of form.querySelectorAll(`[data-${name}]`)) {
      part.hidden = part.dataset[name] !== form.elements[name].value;
    }
  }
}

form.addEventListener("change", showChosen);
addEventListener("pageshow", showChosen);
showChosen();
