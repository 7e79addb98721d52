// What happens when the reader chooses something.
const REACH = 18; // pixels from a station within which the pointer is on it

function chooseStation(station) {
  chosen.station = station;
  byId("station-choice").value = chosen.station;
  drawStation();
}

function goToStation(station) {
  chooseStation(station);
  byId("diagnostics").scrollIntoView();
  byId("station-choice").focus({ preventScroll: true });
}

function chooseCase(index) {
  chosen.case = data.cases[index];
  for (const choice of document.querySelectorAll(".case-choice")) choice.value = index;
  for (const forest of document.querySelectorAll(".forest")) forest.hidden = forest.dataset.outcome !== chosen.case.outcome;
  drawTable();
  drawStation();
}

function addTabs(group) {
  const tabs = [...group.querySelectorAll(".tab")];
  if (tabs.length < 2) return;
  const buttons = tabs.map((tab, index) => html("button", { type: "button", click: () => show(index) }, tab.dataset.label));
  function show(shown) {
    tabs.forEach((tab, index) => {
      tab.hidden = index !== shown;
      buttons[index].setAttribute("aria-pressed", index === shown);
    });
  }
  tabs[0].before(html("div", { class: "tabs" }, buttons));
  show(0);
}

function watchMap(figure) {
  const index = data.cases.findIndex((each) => each.slug === figure.dataset.case);
  const { places, effects } = data.cases[index];
  const [image, tip] = [figure.querySelector("img"), html("span", { class: "tip screen", hidden: "" })];
  image.after(tip);
  function nearest(event) {
    let [found, least] = [-1, REACH];
    const { left, bottom, width, height } = image.getBoundingClientRect();
    places.forEach((place, station) => {
      const distance = place && Math.hypot(left + place[0] * width - event.clientX, bottom - place[1] * height - event.clientY);
      if (place && distance < least) [found, least] = [station, distance];
    });
    return found;
  }
  image.addEventListener("mousemove", (event) => {
    const station = nearest(event);
    tip.hidden = station < 0;
    image.style.cursor = station < 0 ? "" : "pointer";
    if (station < 0) return;
    const [[x, y], estimate] = [places[station], effects[headline.id].estimate[station]];
    tip.textContent = `${stations.name[station]}: ${estimate === null ? "not estimated" : `${change(estimate)} mm`}`;
    tip.style.cssText = `left: ${100 * x}%; top: ${100 * (1 - y)}%; transform: translate(${-100 * x}%, calc(-100% - 12px))`;
  });
  image.addEventListener("mouseleave", () => (tip.hidden = true));
  image.addEventListener("click", (event) => {
    if (nearest(event) < 0) return;
    const station = nearest(event);
    chooseCase(index);
    goToStation(station);
  });
}

function addEnlarger(picture) {
  const toggle = (event) => (event.target.textContent = picture.classList.toggle("enlarged") ? "Fit to screen" : "Enlarge");
  picture.after(html("button", { type: "button", class: "enlarge", click: toggle }, "Enlarge"));
}

const byName = [...everyStation].sort((a, b) => collator.compare(stations.name[a], stations.name[b]));
const step = (by) => chooseStation(byName.at((byName.indexOf(chosen.station) + by) % byName.length));
fill(byId("station-choice"), { change: (event) => chooseStation(Number(event.target.value)) }, []);
for (const station of byName) byId("station-choice").append(html("option", { value: station }, stations.name[station]));
for (const choice of document.querySelectorAll(".case-choice")) choice.onchange = () => chooseCase(Number(choice.value));
byId("search").oninput = byId("filter").onchange = () => drawTable(0);
byId("previous-page").onclick = () => drawTable(view.page - 1);
byId("next-page").onclick = () => drawTable(view.page + 1);
byId("previous-station").onclick = () => step(-1);
byId("next-station").onclick = () => step(1);
for (const name of ["beforeprint", "afterprint"]) {
  window.addEventListener(name, () => {
    view.printing = name === "beforeprint";
    drawTable();
  });
}
document.querySelectorAll(".tabbed").forEach(addTabs);
document.querySelectorAll(".map").forEach(watchMap);
document.querySelectorAll(".picture").forEach(addEnlarger);
chosen.station = byName.find((station) => effectsOf(headline).estimate[station] !== null) ?? 0;
byId("station-choice").value = chosen.station;
chooseCase(0);
