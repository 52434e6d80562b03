"""Serves a folder by anonymous FTP on loopback, and prints its port.

The folder's file `behaviour` may say "drop" (every transfer is cut short) or "fail" (after one such transfer,
a large file is never available). Each transfer's file and offset are added to `transfers`.
"""

import io
import logging
import sys
from pathlib import Path

from pyftpdlib.authorizers import DummyAuthorizer
from pyftpdlib.handlers import FTPHandler
from pyftpdlib.servers import FTPServer

CUT_AFTER = 2000


def serve(root):
    class Handler(FTPHandler):
        authorizer = DummyAuthorizer()
        use_sendfile = False

        def ftp_RETR(self, file):
            behaviour = (root / "behaviour").read_text() if (root / "behaviour").exists() else ""
            offset = self._restart_position
            with (root / "transfers").open("a") as transfers:
                print(Path(file).name, offset, file=transfers)
            if behaviour == "fail" and offset:
                return self.respond("421 Too many users.")
            if behaviour:
                self.fs.open = lambda *_: _named(io.BytesIO(Path(file).read_bytes()[: offset + CUT_AFTER]), file)
            return super().ftp_RETR(file)

    Handler.authorizer.add_anonymous(str(root))
    logging.basicConfig(level=logging.ERROR)
    server = FTPServer(("127.0.0.1", 0), Handler)
    print(server.address[1], flush=True)
    server.serve_forever()


def _named(stream, name):
    stream.name = name
    return stream


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
