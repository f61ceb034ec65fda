import gzip

import pytest

import fewrs_ray as fr
from benchmarks.generated import generated_graph, write_graph
from fewrs_server.forms.remedies import for_request
from tests.service.helpers import EDGES, GRAPH, LABELS, TEST, held, refusal, upload


def test_an_upload_says_what_was_read(http):
    response = upload(http)
    assert response.status_code == 201
    assert response.json()["summary"] == {"nodes": 6, "edges": 7, "colours": 2}
    assert http.get(response.headers["location"]).json() == response.json()


def test_equal_content_is_stored_once_and_each_upload_keeps_its_notes(server, http, client):
    plain, packed = upload(http).json(), upload(http, gzip.compress(EDGES)).json()
    assert packed["id"] == plain["id"]
    before = set((server.state / "datasets").iterdir())
    pruned = upload(http, EDGES + b"ann stranger\n", drop_unlabelled="true").json()
    assert pruned["hash"] == plain["hash"]
    assert set((server.state / "datasets").iterdir()) == before
    assert pruned["notes"][0] in client.run(pruned["id"], **TEST).warnings
    assert pruned["notes"][0] not in client.run(plain["id"], **TEST).warnings

    assert http.delete(f"/v1/datasets/{pruned['id']}").status_code == 204
    assert set((server.state / "datasets").iterdir()) == before
    http.delete(f"/v1/datasets/{plain['id']}")
    assert len(set((server.state / "datasets").iterdir())) == len(before) - 1
    refusal(http.get(f"/v1/datasets/{plain['id']}"), 404)


@pytest.mark.parametrize(
    ("edges", "labels"),
    [
        (EDGES + b"ann stranger\n", LABELS),
        (b"# nothing\n", LABELS),
        (b"", LABELS),
        (EDGES + b"ann\n", LABELS),
        (EDGES, LABELS + b"ann blue\n"),
        (gzip.compress(EDGES)[:30], LABELS),
        (EDGES * 10_000 + b"ann stranger\n", LABELS),
    ],
    ids=["no label", "no edge", "empty", "short line", "two labels", "cut short", "large"],
)
def test_a_bad_file_is_refused_in_the_librarys_words(
    server, http, tmp_path, monkeypatch, edges, labels
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "edges.txt").write_bytes(edges)
    (tmp_path / "labels.txt").write_bytes(labels)
    with pytest.raises(fr.InputError) as local:
        fr.read_graph("edges.txt", "labels.txt")
    assert refusal(upload(http, edges, labels), 422) == for_request(local.value.args[0])
    assert not list((server.state / "uploads").iterdir())


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"kind": "grahp"}, "Did you mean 'graph'"),
        ({"kind": ""}, "Say what the file holds"),
        ({"label_colum": "2"}, "Did you mean 'label_column'"),
        ({"merge_repeats": "perhaps"}, "true or false"),
        ({"kind": "transactions"}, "takes no file as 'labels'"),
        ({"path": "edges.txt"}, "either file or path"),
    ],
)
def test_a_bad_form_is_refused(http, fields, words):
    assert words in refusal(upload(http, **fields), 422)


def test_text_in_place_of_a_file_is_not_taken_as_a_path(http, tmp_path):
    (tmp_path / "labels.txt").write_bytes(LABELS)
    fields = {"kind": "graph", "labels": str(tmp_path / "labels.txt")}
    response = http.post("/v1/datasets", data=fields, files={"file": ("edges.txt", EDGES)})
    assert "must be a file" in refusal(response, 422)


def test_what_is_no_whole_form_is_refused(http):
    refusal(http.post("/v1/datasets", json={"kind": "graph"}), 415)
    whole = http.build_request("POST", "/v1/datasets", files={"file": ("edges.txt", EDGES)})
    headers = {"content-type": whole.headers["content-type"]}
    for content in (whole.read()[:-60], b"no form"):
        refusal(http.post("/v1/datasets", content=content, headers=headers), 400)


def test_a_damaged_arrow_file_is_refused(http):
    response = http.post("/v1/datasets", files={"arrow": ("mine.arrow", b"ARROW1\0\0 and so on")})
    assert refusal(response, 422).startswith("mine.arrow is damaged")


def test_a_large_file_is_read_by_another_process_to_the_same_content(server, client, tmp_path):
    edges, labels = write_graph(generated_graph(200_000), str(tmp_path / "large"))
    from_file = client.upload(edges, kind="graph", labels=labels)
    assert server.events("dataset stored")[-1]["peak_bytes"] > 0
    assert client.upload(fr.read_graph(edges, labels)) == from_file


def test_each_caller_is_told_the_remedy_in_its_own_words(http, client, tmp_path):
    edges, labels = tmp_path / "edges.txt", tmp_path / "labels.txt"
    edges.write_bytes(EDGES + b"ann stranger\n")
    labels.write_bytes(LABELS)
    assert "with `drop_unlabelled=true`." in refusal(upload(http, edges.read_bytes()), 422)
    with pytest.raises(fr.InputError) as remote:
        client.upload(edges, kind="graph", labels=labels)
    with pytest.raises(fr.InputError) as local:
        fr.read_graph(edges, labels)
    assert str(remote.value) == str(local.value).replace(f"{tmp_path}/", "")


def test_the_page_shows_what_the_reader_read(http):
    edges, labels = b"from,to\nto,ann\n", b"ann,red\nfrom,blue\nto,blue\n"
    dataset = upload(http, edges, labels, header="false", label_header="false").json()["id"]
    page = "".join(http.get(f"/datasets/{dataset}").text.split())
    assert "<tr><td>from</td><td>to</td><td>blue</td><td>blue</td></tr>" in page


def test_a_data_set_stays_while_a_job_needs_it(http, client, gate):
    dataset = client.upload(GRAPH)
    job = client.submit(dataset, **held(gate))
    refusal(http.delete(f"/v1/datasets/{dataset}"), 409)
    gate.unlink()
    client.result(job)
    assert http.delete(f"/v1/datasets/{dataset}").status_code == 204
    assert client.result(job).data == GRAPH.summary()
