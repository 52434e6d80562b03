from engine.store.tables.people import Grant, Person
from tests.support.moments import MONDAY


def names(findings):
    return {key: [item["name"] for item in items] for key, items in findings.items() if items}


def test_an_empty_network_is_told_what_to_import(cli, load):
    assert names(cli("check", "--json").json) == {"missing": ["procedures", "regions", "offers"]}


def test_check_names_each_fault_until_it_is_mended(cli, load):
    load("procedures", "code,name\n0407030034,Vesícula\n0405050372,Catarata\n0604010010,Um remédio\n")
    load("regions", "ibge,region,macro\nAgudo,A,M\nSanta Maria,A,M\nSão Sepé,A,\n")
    load("offers", "ibge,cnes,procedure\nSanta Maria,2244306,0407030034\nIjuí,,0407030034\n")
    load("roads", "from,to,km\nAgudo,Santa Maria,68\nSão Sepé,Santa Maria,58\nIjuí,Ajuricaba,30\n")
    assert names(cli("check", "--json").json) == {
        "towns_in_no_region": ["Ijuí/RS"],
        "towns_missing_a_level": ["São Sepé/RS"],
        "unreachable_towns": ["Ijuí/RS"],
        "procedures_not_offered": ["Catarata"],
        "destinations_without_contact": ["Ijuí", "CNES 2244306, Santa Maria"],
        "towns_without_regulator": ["Agudo/RS", "Ijuí/RS", "Santa Maria/RS", "São Sepé/RS"],
    }
    assert "0405050372  Catarata" in cli("check").out

    load("regions", "ibge,region,macro\nIjuí,B,M\nSão Sepé,A,M\n")
    load("distances", "from,to,km\nAjuricaba,Agudo,200\n")
    load("offers", "ibge,procedure\nIjuí,0405050372\n")
    load("facilities", "cnes,name,ibge,phone\n2244306,HUSM,Santa Maria,55 3213-1400\n")
    with load.deployment.write() as work:
        work.session.add(Person(id=1, name="Recepção", language="pt", enrolled_at=MONDAY))
        work.session.flush()
        work.session.add(Grant(person_id=1, role="provider", scope="municipality:4310207"))
        work.session.add(Grant(person_id=1, role="regulator", scope="macro:M"))
    assert cli("check").out == "Nothing is wrong with the network.\n"


def test_a_town_left_out_of_its_states_regions_is_found(cli, example, load):
    load.execute("DELETE FROM region_town WHERE ibge = 4300109")
    assert names(cli("check", "--json").json)["towns_in_no_region"] == ["Agudo/RS"]
