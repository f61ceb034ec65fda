// The pages work without this script. With it, a refused form keeps what was filled in, and
// uploads and jobs show their progress.
"use strict";

// Unfolds and marks the fields that a message names.
function pointOut(form, message) {
  for (const name of form.querySelectorAll(".fields span")) {
    const isNamed = ["”", ":"].some((end) => message.includes(`“${name.textContent}${end}`));
    name.parentElement.classList.toggle("named", isNamed);
    if (isNamed) name.closest("details")?.setAttribute("open", "");
  }
}

for (const form of document.forms) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const [button, alert, status] = ["button", "[role=alert]", "[role=status]"].map((selector) =>
      form.querySelector(selector),
    );
    const request = new XMLHttpRequest();
    request.open("POST", form.action);
    request.setRequestHeader("Accept", "text/html");
    request.responseType = "document";
    request.upload.onprogress = ({ loaded, total }) => {
      status.textContent = loaded < total ? `${Math.floor((100 * loaded) / total)}% sent` : "Working…";
    };
    request.onloadend = () => {
      button.disabled = false;
      status.textContent = "";
      if (request.status === 200) return location.assign(request.responseURL);
      const problem = request.response?.getElementById("problem");
      if (!problem) return status.append("The service did not answer. Try again.");
      alert.replaceChildren(...problem.childNodes);
      alert.hidden = false;
      pointOut(form, alert.querySelector(".warnings").textContent);
    };
    button.disabled = alert.hidden = true;
    const content = new FormData(form);
    request.send(form.enctype === "multipart/form-data" ? content : new URLSearchParams(content));
  });
}

// Choosing a statistic takes back what the last one advised, and sets what this one does.
const test = document.querySelector("form[data-advice]");
test?.addEventListener("change", ({ target }) => {
  if (target.name !== "statistic") return;
  const advice = JSON.parse(test.dataset.advice);
  for (const name of Object.values(advice).flatMap(Object.keys)) {
    const field = test.elements[name];
    if (name !== "null") field.value = field.options?.[0].value ?? "";
  }
  for (const [name, value] of Object.entries(advice[target.value])) test.elements[name].value = value;
});

const bar = document.querySelector("progress[data-job]");
if (bar) {
  const words = document.getElementById("progress");
  const events = new EventSource(`/v1/jobs/${bar.dataset.job}/events`);
  events.onmessage = ({ data }) => {
    const { finished, progress } = JSON.parse(data);
    bar.value = progress.done;
    const phase = JSON.parse(words.dataset.phases)[progress.phase] ?? progress.phase;
    words.textContent = `${progress.done} of ${progress.total} resamples: ${phase}`;
    if (finished) {
      events.close();
      location.reload();
    }
  };
}
