"""`encaminha keys prepare` and `keys rotate`."""

from dataclasses import asdict

from bot.cli.common import AsJson, open_deployment, print_json
from engine.runtime.keys import NEXT_KEY_FILE
from engine.services.operations import rotation


def prepare(as_json: AsJson = False) -> None:
    """Make the next secret key without using it, so that each replica can be given a copy."""
    with open_deployment() as deployment:
        fingerprint, settings = rotation.prepare(deployment), deployment.settings
    if as_json:
        print_json({"fingerprint": fingerprint})
        return
    where = "the settings" if settings.next_secret_key else settings.data_dir / NEXT_KEY_FILE
    print(f"The next key, with the fingerprint {fingerprint}, is in {where}.")
    print("Once `encaminha doctor` shows that fingerprint on every replica, run `encaminha keys rotate`.")


def rotate(as_json: AsJson = False) -> None:
    """Change to a new secret key, even while `serve` runs. If it is interrupted, run it again."""
    with open_deployment() as deployment:
        rotated, settings = rotation.rotate(deployment), deployment.settings
    if as_json:
        print_json(asdict(rotated))
        return
    print(f"The key with the fingerprint {rotated.fingerprint} is in force, and everything is encrypted with it.")
    if settings.secret_key:
        print("Now give ENCAMINHA_SECRET_KEY the value of ENCAMINHA_NEXT_SECRET_KEY, and unset the latter.")
    print("Make a backup now. Earlier ones still hold the old key, and open with it.")
