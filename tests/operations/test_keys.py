def test_a_replica_without_the_databases_key_does_not_start(deployment, cli, data_dir):
    (data_dir / "secret.key").unlink()
    assert "secret key is not here" in cli("init").err
    assert not (data_dir / "secret.key").exists()


def test_a_key_saved_by_an_editor_is_the_same_key(deployment, cli, data_dir):
    key = data_dir / "secret.key"
    key.write_bytes(b"\xef\xbb\xbf" + key.read_bytes() + b"\r\n")
    assert cli("init").status == 0


def test_a_blank_key_is_never_adopted(cli, data_dir):
    data_dir.mkdir()
    (data_dir / "secret.key").write_text("\n")
    assert "key is blank" in cli("init").err
    (data_dir / "secret.key").unlink()
    assert cli("init").status == 0


def test_a_folder_that_cannot_hold_a_new_key_is_explained(cli, monkeypatch):
    def no_hard_links(*_):
        raise PermissionError(1, "Operation not permitted")

    monkeypatch.setattr("os.link", no_hard_links)
    assert "ENCAMINHA_SECRET_KEY" in cli("init").err
