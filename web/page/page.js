// The form, the progress and the results. What the user gives is only ever set as text.
/* global Engine */
"use strict";

const MAX_FILE_BYTES = 2 ** 28;
// More drawings than this would make the page slow.
const MAX_DRAWINGS = 10;

const byId = (id) => document.getElementById(id);
let latestRequest = null;

function say(text, isError = false) {
  byId("status").textContent = text;
  byId("status").classList.toggle("error", isError);
}

function showProgress({ stage, bits, done }) {
  const bar = byId("work").querySelector("progress");
  if (done === null) bar.removeAttribute("value");
  else bar.value = done;
  byId("stage").textContent = bits ? `${stage}: ${bits} bits${stage === "descent" ? " left" : ""}` : stage;
}

/** Resolves to null if the request fails, is stopped, or gives way to a later one. */
async function run(request, input, doing) {
  const token = (latestRequest = {});
  say(`${doing}…`);
  showProgress({ stage: "starting", bits: 0, done: null });
  byId("work").hidden = false;
  try {
    return await Engine.ask(request, input, showProgress);
  } catch (error) {
    const isStopped = error.name === "AbortError";
    if (token === latestRequest) say(isStopped ? "Stopped, with no result." : `Error: ${error.message}`, !isStopped);
    return null;
  } finally {
    if (token === latestRequest) {
      if (document.activeElement === byId("stop")) byId("number").focus();
      byId("work").hidden = true;
    }
  }
}

async function download(finding, format) {
  const text =
    format === "html" ? finding.page : await run({ convert: format }, new Blob([finding.certificate]), "Writing");
  if (text === null) return;
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  link.download = `proof.${format}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  say(`Saved as ${link.download}.`);
}

function draw(frame, page) {
  frame.onload = () => {
    const body = frame.contentDocument.body;
    new ResizeObserver(() => (frame.style.height = `${body.offsetHeight + 2}px`)).observe(body);
  };
  // Without the base, a link to a step would lead out of the frame.
  frame.srcdoc = page.replace("<title>", '<base href="about:srcdoc"><title>');
}

function section(finding, index) {
  const element = byId("finding").content.firstElementChild.cloneNode(true);
  const [message, downloads, frame] = element.children;
  element.classList.add(finding.verdict);
  message.textContent = finding.message;
  for (const button of downloads.querySelectorAll("button")) {
    button.onclick = () => download(finding, button.dataset.format);
  }
  if (!finding.certificate) downloads.remove();
  if (finding.page && index < MAX_DRAWINGS) draw(frame, finding.page);
  else frame.remove();
  return element;
}

async function decide(request, input, doing, done) {
  byId("findings").replaceChildren();
  const started = performance.now();
  const findings = await run(request, input, doing);
  if (findings === null) return;
  findings.forEach((finding, index) => byId("findings").append(section(finding, index)));
  const verdicts = [...new Set(findings.map((finding) => finding.verdict))].join(", ");
  say(`${done} in ${((performance.now() - started) / 1000).toFixed(2)} s: ${verdicts}.`);
}

function verify(files) {
  if (files.length === 0) return;
  const [file] = files;
  if (files.length > 1 || file.size > MAX_FILE_BYTES) {
    byId("findings").replaceChildren();
    say("Error: give one file at a time, of at most 256 MB.", true);
    return;
  }
  decide("verify", file, `Checking ${file.name}`, `The independent verifier checked ${file.name}`);
}

byId("prove").onsubmit = (event) => {
  event.preventDefault();
  decide("prove", new Blob([byId("number").value]), "Proving", "Decided");
};
for (const example of byId("examples").children) {
  example.onclick = () => {
    byId("number").value = example.textContent;
    byId("prove").requestSubmit();
  };
}
byId("stop").onclick = Engine.stop;
document.onkeydown = (event) => {
  if (event.key === "Escape") Engine.stop();
};
byId("file").onchange = ({ target }) => {
  verify([...target.files]);
  // So that the same file can be chosen again.
  target.value = "";
};
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  if (event.dataTransfer.files.length === 0) return;
  event.preventDefault();
  verify([...event.dataTransfer.files]);
};
