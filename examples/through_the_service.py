"""Starts the service on embedded Ray, tests the karate club over HTTP, and stops the service."""

import subprocess
import sys
import tempfile
from pathlib import Path

import fewrs_ray as fr

here = Path(__file__).parent
command = [Path(sys.executable).with_name("fewrs-server"), "--port", "0", "--no-dashboard"]

print("Starting fewrs-server and its Ray. The first job also compiles the kernels.", flush=True)
with (
    tempfile.TemporaryDirectory() as state,
    tempfile.TemporaryFile("w+") as log,
    subprocess.Popen(
        [*command, "--state", state], stdout=subprocess.PIPE, stderr=log, text=True
    ) as server,
):
    try:
        url = next((line.split()[-1] for line in server.stdout if "ready at" in line), None)
        if url is None:
            log.seek(0)
            sys.exit(f"The service did not start:\n{log.read()}")
        print(f"Submitting Zachary's karate club to {url}.\n", flush=True)
        with fr.Client(url) as client:
            club = client.upload(
                here / "karate.csv", kind="graph", labels=here / "karate-clubs.csv"
            )
            rewired = fr.ConfigurationModel(simple=True)  # The club has no loop or repeated tie.
            print(client.run(club, null=rewired, statistic=fr.Homophily(), seed=1))
    finally:
        server.terminate()
