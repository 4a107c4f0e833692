// Dialogs: questions before an order, and the links for phones.
function question(title, content, yes, work, no = "Cancel") {
  const buttons = [make("button", { className: no === "Cancel" ? "first" : "", value: "yes" }, yes), make("button", { type: "button", onclick: () => byId("dialog").close() }, no)];
  const form = make("form", { method: "dialog", onsubmit: () => void setTimeout(work) }, make("h3", {}, title), content, make("div", { className: "buttons" }, buttons));
  byId("dialog").replaceChildren(form);
  byId("dialog").showModal();
  if (no !== "Cancel") buttons[1].focus();
}

const sentence = (text) => make("p", { className: "soft" }, text);

async function showLink(van, renews = false) {
  const found = await attempt(() => (renews ? ask(`links/${van.van}`, {}) : ask(`links/${van.van}`)));
  if (!found) return;
  const content = [make("img", { src: found.code, alt: "QR code of the link" }), make("p", { className: "id", id: "van-link" }, found.url)];
  const note = sentence("Whoever has this link can report for this van. Renewing it locks the old one out.");
  question(van.name, [...content, note], "Renew", () => showLink(van, true), "Close");
}

function renewOwnLink() {
  question("Renew this page's link?", sentence("Other dispatchers' pages are locked out until they get the new one."), "Renew", async () => {
    const found = await attempt(() => ask("links/dispatcher", {}));
    if (found) location.hash = new URL(found.url).hash;
  });
}

function takeOut(van) {
  question(`Take ${van.name} out?`, sentence("What it has done stays done. The rest is planned for the other vans."), "Take out", () => tell("orders", { vanOut: van.van }));
}

function addVan() {
  const like = make("select", { ariaLabel: "Like" }, night.vans.map((van) => make("option", { value: van.van }, `Like ${van.name}`))), vans = night.vans.length + 1;
  question(`Add van ${vans}`, [sentence("It sets off from its depot now, and its shift ends with that van's."), like], "Add", () => tell("orders", { vans, like: +like.value }));
}

function changeShift() {
  const length = make("input", { required: true, placeholder: "7h30m", ariaLabel: "Length of the shifts" });
  question("Change the shifts", [sentence(`Their whole length from the start${night.shift && `, now ${night.shift}`}.`), length], "Change", () => tell("orders", { shift: length.value }));
}

function undoReplan() {
  question("Undo the last replan?", sentence("The plan before it comes back. The drivers' taps stay."), "Undo", () => tell("orders", { undo: true }));
}
