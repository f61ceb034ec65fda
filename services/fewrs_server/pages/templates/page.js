// The pages work without this script. With it, a refused form keeps what was filled in,
// columns are chosen from lists, and the expected time and the progress show by themselves.
"use strict";

// Unfolds and marks the fields that a message names.
function pointOut(form, message) {
  for (const name of form.querySelectorAll(".fields span")) {
    const isNamed = ["”", ":"].some((end) => message.includes(`“${name.textContent}${end}`));
    name.parentElement.classList.toggle("named", isNamed);
    if (isNamed) name.closest("details")?.setAttribute("open", "");
  }
}

for (const form of document.querySelectorAll("form[method=post]")) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (form.dataset.confirm && !confirm(form.dataset.confirm)) return;
    const [alert, status] = ["alert", "status"].map((role) => form.querySelector(`[role=${role}]`));
    const button = status.previousElementSibling;
    const request = new XMLHttpRequest();
    request.open("POST", event.submitter?.getAttribute("formaction") ?? form.action);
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

async function fetchPart(id, url, request) {
  const text = await (await fetch(url, { headers: { Accept: "text/html" }, ...request })).text();
  return new DOMParser().parseFromString(text, "text/html").getElementById(id);
}

// Puts a list in place of a text field, whose last entry brings the field back.
function offer(field, entries) {
  field.parentElement.querySelector("select")?.remove();
  field.hidden = entries.length > 0 && ["", ...entries].includes(field.value);
  if (!entries.length) return;
  const list = document.createElement("select");
  const other = new Option("something else…", "");
  list.append(new Option(field.required ? "choose…" : field.placeholder || "not given", ""));
  list.append(...entries.map((entry) => new Option(entry, entry, false, entry === field.value)), other);
  other.selected = !field.hidden;
  list.addEventListener("change", () => {
    field.hidden = !other.selected;
    field.value = list.value;
    field.dispatchEvent(new Event("change"));
    if (other.selected) field.focus();
  });
  field.required = false; // A hidden field cannot ask for its value, so the service does.
  field.before(list);
}

const reading = document.getElementById("reading");
if (reading) {
  for (const field of reading.querySelectorAll("input[list]")) {
    offer(field, [...field.list.options].map((option) => option.value));
  }
  const { target, positive, numeric } = reading.elements;
  if (positive) {
    const values = new Map(Object.entries(JSON.parse(reading.dataset.values)));
    offer(positive, values.get(target.value) ?? []);
    target.addEventListener("change", () => {
      positive.value = "";
      offer(positive, values.get(target.value) ?? []);
      numeric.value = JSON.parse(reading.dataset.numbers).includes(target.value) ? "yes" : "";
    });
    positive.addEventListener("change", () => positive.value && (numeric.value = ""));
    numeric.addEventListener("change", () => numeric.value && (positive.value = ""));
  }
}

const test = document.getElementById("test");
if (test?.elements.null) {
  const adviceOf = (choice) => JSON.parse(choice.dataset.advice);
  const radios = (name) => [...test.querySelectorAll(`[name=${name}]`)];
  const isShared = (name) => name !== "null" && !name.startsWith("statistic.");

  // Takes back what the last statistic advised, and sets what this one does.
  function advise(advice) {
    for (const name of radios("statistic").map(adviceOf).flatMap(Object.keys).filter(isShared)) {
      const field = test.elements[name];
      field.value = advice[name] ?? field.options?.[0].value ?? "";
    }
    for (const radio of radios("null")) {
      radio.parentElement.querySelector(".badge").hidden = radio.value !== advice.null;
      if (radio.value === advice.null) radio.checked = true;
    }
  }

  let asking;
  async function estimate() {
    const shown = document.getElementById("estimate");
    asking?.abort();
    const { signal } = (asking = new AbortController());
    shown.textContent = "Working out how long it will take…";
    await new Promise((resolve) => setTimeout(resolve, 300));
    const request = { method: "POST", body: new URLSearchParams(new FormData(test)), signal };
    const answer = await fetchPart("estimate", "/estimate", request).catch(() => null);
    if (signal.aborted) return;
    shown.replaceChildren(...(answer?.childNodes ?? ["The time cannot be worked out just now."]));
    pointOut(test, shown.querySelector(".warnings")?.textContent ?? "");
  }

  test.addEventListener("change", ({ target }) => {
    if (target.name === "statistic") advise(adviceOf(target));
    estimate();
  });
  test.addEventListener("submit", () => asking.abort());
  addEventListener("pageshow", estimate);
}

// The service words the status, so each event only prompts the page to fetch it.
const bar = document.querySelector("progress[data-job]");
if (bar) {
  const events = new EventSource(`/v1/jobs/${bar.dataset.job}/events`);
  let isStale = false;
  events.onmessage = ({ data }) => {
    const { finished, progress } = JSON.parse(data);
    bar.value = progress.done;
    isStale = !finished;
    if (finished) {
      events.close();
      location.reload();
    }
  };
  setInterval(async () => {
    if (!isStale) return;
    isStale = false;
    const status = await fetchPart("status", location.href).catch(() => null);
    if (status) document.getElementById("status").replaceWith(status);
  }, 500);
}
