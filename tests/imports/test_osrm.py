"""Against a stand-in for OSRM's table service, on loopback."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest

from engine.sources import osrm

AGUDO, SANTA_MARIA = 4300109, 4316907


class TableService(BaseHTTPRequestHandler):
    """A route is 100 km a degree of longitude, and 1 km more going east."""

    def do_GET(self):
        server, url = self.server, urlsplit(self.path)
        if server.script:
            return self.answer(*server.script.pop(0))
        points = [tuple(map(float, each.split(","))) for each in url.path.removeprefix("/table/v1/driving/").split(";")]
        query = parse_qs(url.query)
        sources, targets = (
            [points[int(at)] for at in query[side][0].split(";")] for side in ("sources", "destinations")
        )
        if not all(lon < -45 < lat for lon, lat in points) or "distance" not in query["annotations"][0]:
            return self.answer(400, {"code": "InvalidQuery"})
        if roadless := [at for at, (_, lat) in enumerate(points) if lat < server.southern_edge]:
            blame = f" for coordinate {roadless[0]}" * server.names_the_point
            return self.answer(400, {"code": "NoSegment", "message": f"Could not find a matching segment{blame}"})
        if len(sources) * len(targets) > server.largest_table:
            return self.answer(400, {"code": "TooBig", "message": "Too many table coordinates"})
        metres = [[1e5 * abs(a[0] - b[0]) + 1000 * (1 + (b > a)) for b in targets] for a in sources]
        body = {"code": "Ok", "distances": metres, "durations": [[each / 20 for each in row] for row in metres]}
        for side, ends in (("sources", sources), ("destinations", targets)):
            body[side] = [{"distance": 300_000 if lat > -27 else 12} for _, lat in ends]
        return self.answer(200, body)

    def answer(self, status, body):
        self.send_response(status)
        self.end_headers()
        self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr(osrm, "PAUSES_SECONDS", (0,))
    with HTTPServer(("127.0.0.1", 0), TableService) as server:
        server.script, server.largest_table, server.url = [], 10_000, f"http://127.0.0.1:{server.server_port}"
        server.southern_edge, server.names_the_point = -90, True
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def test_every_pair_is_filled_each_way_through_a_busy_server_with_a_small_limit(cli, load, server):
    towns = [town.ibge for town in load.network.places if town.uf == "RS"][:60]
    load("regions", "ibge,region\n" + "".join(f"{ibge},A\n" for ibge in [*towns, SANTA_MARIA]))
    server.script, server.largest_table = [(503, b"")], 700
    assert cli("osrm", server.url, "--json").json["rows"] == 61 * 60
    network = load.network
    west = 100 * (network.places[AGUDO].lon - network.places[SANTA_MARIA].lon) + 1
    assert network.distances.between(AGUDO, SANTA_MARIA) == (pytest.approx(west), False)
    assert network.distances.between(SANTA_MARIA, AGUDO).km == pytest.approx(west + 1)


@pytest.mark.parametrize("names_the_point", [True, False])
def test_a_town_with_no_road_near_it_does_not_end_the_run(cli, load_once, server, names_the_point):
    load_once("regions", "ibge,region\nAgudo,A\nSanta Maria/RS,A\nSão Sepé,A\nChuí,B\n")
    server.southern_edge, server.names_the_point = -33, names_the_point
    report = cli("osrm", server.url, "--json").json
    assert (report["rows"], report["notes"]) == (6, ["6 pairs have no route, or lie outside the server's map."])


def test_imported_figures_stay_and_towns_off_the_map_get_none(cli, load_once, server):
    load_once("regions", "ibge,region\nAgudo,A\nSanta Maria/RS,A\nSão Sepé,A\nCuritiba,B\n")
    load_once("distances", "from,to,km\nAgudo,Santa Maria,68\n")
    assert cli("osrm", server.url, "--json").json["rows"] == 4
    assert load_once.network.distances.between(SANTA_MARIA, AGUDO).km == 68
    assert load_once.network.distances.between(4106902, AGUDO).estimated
    assert cli("osrm", server.url, "--replace", "--json").json["rows"] == 6


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ([(503, b"")] * 2, "HTTP 503"),
        ([(404, b"<html>")], "doesn't answer as OSRM"),
        ([(200, {"code": "Ok", "durations": [[0, 1], [1, 0]]})], "no table of distances"),
        ([(200, {"code": "Ok", "distances": [[0, None], [None, 0]], "durations": [[0, None], [None, 0]]})], "no route"),
        ([(400, {"code": "InvalidValue", "message": "Could not find a matching segment"})], "InvalidValue"),
    ],
)
def test_a_bad_answer_stores_nothing_and_says_why(cli, load_once, server, script, message):
    load_once("regions", "ibge,region\nAgudo,A\nSanta Maria,A\n")
    server.script = list(script)
    run = cli("osrm", server.url)
    assert run.status == 1 and message in run.err
    assert load_once.rows("SELECT * FROM distance") == []
