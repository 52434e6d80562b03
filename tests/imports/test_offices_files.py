"""Files as a health office keeps them: read as meant, or refused with the cause, but never misread."""

import pytest

AGUDO, SANTA_MARIA, IJUI = 4300109, 4316907, 4310207
IN_PARANA = "Curitiba,A\nLondrina,A\nMaringá,A\nGuarapuava,A\nPonta Grossa,A\n"


@pytest.mark.parametrize("town", ["RS - AGUDO", "Agudo (RS)", "Agudo - 4300109", "430010 Agudo", "4300109.0"])
def test_a_town_is_found_however_it_is_labelled(load_once, town):
    load_once("regions", f"município;região\n{town};A\n")
    assert load_once.network.towns == {AGUDO}


@pytest.mark.parametrize("state", ["PI", "Piauí", "22"])
def test_a_rows_state_outweighs_the_networks(load_once, state):
    load_once("regions", "município,região\nBom Jesus/RS,A\n")
    load_once("regions", f"município,estado,região\nBom Jesus,{state},B\n")
    load_once("municipalities", f"município,uf,população\nBom Jesus,{state},7\n")
    load_once("distances", f"origem,uf origem,destino,uf destino,km\nBom Jesus,{state},Agudo,RS,9\n")
    assert 2201903 in load_once.network.towns and load_once.network.places[2201903].population == 7
    assert load_once.network.distances.between(2201903, AGUDO).km == 9


def test_a_name_that_its_rows_state_lacks_is_refused(load_once):
    assert "Agudos do Sul/PR" in load_once.problems("regions", "município,uf,região\nAgudo,PR,A\n")[0][2]


def test_a_shortened_name_is_not_taken_for_another_states_town(load_once):
    ((row, _, message),) = load_once.problems("regions", "município,região\nAgudo,A\nIjuí,A\nCaxias,B\n")
    assert row == 4 and "Caxias do Sul/RS, Caxias/MA" in message
    load_once("regions", "município,região\nAgudo,A\nIjuí,A\nCaxias/MA,B\nChapecó,C\n")


def test_a_file_about_another_state_is_not_drawn_to_the_networks_namesakes(load_once):
    load_once("regions", "município,região\nPlanalto/RS,Norte\n")
    assert (
        "Planalto/PR, Planalto/RS" in load_once.problems("regions", "município,região\nCuritiba,A\nPlanalto,A\n")[0][2]
    )
    load_once("regions", f"município,região\n{IN_PARANA}Planalto,A\n")
    assert 4119806 in load_once.network.towns


def test_the_ministrys_list_loads_though_another_state_has_a_new_town(load_once):
    content = (
        "regiao_pais;sg_uf;uf;cod_macrorregiao_de_saude;macrorregiao_de_saude;cod_regiao_de_saude;regiao_de_saude;"
        "cod_municipio;no_municipio\nSul;RS;Rio Grande do Sul;4314;Centro;43001;Campos;430010;RS - AGUDO\n"
        "Centro-Oeste;MT;Mato Grosso;5101;Norte;51014;Pires;510184;MT - NOVA INVENTADA\n"
    )
    assert "510184" in load_once.problems("regions", content)[0][2]
    assert "Left out 1 row " in load_once("regions", content, uf=("RS",)).notes[-1]
    assert {region.name for region in load_once.network.hierarchy.regions} == {"Campos", "Centro"}


def test_regions_keep_their_seats_and_numbers_however_written(load_once):
    load_once("regions", "município;região;região de saúde;sede\nAgudo;Sul;04;431690\nIjuí;Sul;4.0;431690\n")
    load_once("regions", "município;micro;macro;sede da macro\nAgudo;A;B;Ijuí\n")
    regions = {region.name: (region.seat, set(region.towns)) for region in load_once.network.hierarchy.regions}
    assert regions == {"04": (SANTA_MARIA, {AGUDO, IJUI}), "A": (None, {AGUDO}), "B": (IJUI, {AGUDO})}


def test_one_divisions_codes_never_merge_anothers_regions(load_once):
    problems = load_once.problems("regions", "município;código crs;região de saúde\nAgudo;4;Campos\nIjuí;4;Rios\n")
    assert [problem[:2] for problem in problems] == [(3, "região de saúde")]


def test_what_a_file_leaves_blank_or_unread_is_said(load_once):
    assert "Ijuí/RS" in load_once("regions", "município;região\nAgudo;A\nIjuí;\n").notes[0]
    assert load_once("procedures", "código;nome\n0407030034;Vesícula\nTotal;1\n").rows == 1
    notes = load_once("offers", "município;procedimento;teto;Vagas (mês)\nAgudo;407030034;5;#N/D\n").notes
    assert notes == ["Columns not used: teto.", "Capacity is blank, and so no limit, in 1 row."]


def test_phones_and_addresses_are_put_together_and_a_rounded_phone_is_refused(load_once):
    load_once("facilities", "CNES;Nome;Município;DDD;Telefone;Logradouro;Número\n1;A;Agudo;55;32651234.0;Rua B;12\n")
    assert load_once.rows("SELECT phone, address FROM facility") == [("(55) 32651234", "Rua B, 12")]
    assert "rounded" in load_once.problems("facilities", "cnes;name;ibge;phone\n1;A;Agudo;5,53265E+12\n")[0][2]


def test_ibges_estimates_change_the_population_and_leave_the_name(load_once):
    load_once("municipalities", "ibge;nome;população estimada\n4300109;AGUDO (RS);16.000(1)\n4310207;IJUI;84.780\n")
    towns = [load_once.network.places[ibge] for ibge in (AGUDO, IJUI)]
    assert [(town.name, town.population) for town in towns] == [("Agudo", 16_000), ("Ijuí", 84_780)]
