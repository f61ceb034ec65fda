// The pages work without this script. With it, a refused form keeps what was filled in, and
// uploads and jobs show their progress.
"use strict";

for (const form of document.forms) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const [button, alert, status] = ["button", "[role=alert]", "[role=status]"].map((selector) =>
      form.querySelector(selector),
    );
    const request = new XMLHttpRequest();
    request.open("POST", form.action);
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) => {
      status.textContent = loaded < total ? `${Math.floor((100 * loaded) / total)}% sent` : "Working…";
    };
    request.onloadend = () => {
      button.disabled = false;
      status.textContent = "";
      if (request.status === 200) return location.assign(request.responseURL);
      alert.textContent = request.response?.detail ?? "The service did not answer. Try again.";
      alert.hidden = false;
    };
    button.disabled = alert.hidden = true;
    const content = new FormData(form);
    request.send(form.enctype === "multipart/form-data" ? content : new URLSearchParams(content));
  });
}

const bar = document.querySelector("progress[data-job]");
if (bar) {
  const events = new EventSource(`/v1/jobs/${bar.dataset.job}/events`);
  events.onmessage = ({ data }) => {
    const { finished, progress } = JSON.parse(data);
    bar.value = progress.done;
    document.getElementById("progress").textContent =
      `${progress.done} of ${progress.total} resamples: ${progress.phase}`;
    if (finished) {
      events.close();
      location.reload();
    }
  };
}
