"""A plant's OPC UA server in a process of its own, on loopback. Run as a script, it is one."""

import asyncio
import json
import logging
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

USER, PASSWORD = "operator", "tail-race-7431"
NAMESPACE = "urn:test:plant"


class PlantServer:
    def __init__(self):
        self.port, self._process = 0, None

    @property
    def url(self):
        return f"opc.tcp://127.0.0.1:{self.port}"

    def start(self):
        """On the same port as before. Its key is made in, or taken from, `HQDESK_HOME`."""
        self._process = subprocess.Popen(
            [sys.executable, __file__, str(self.port)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.port = int(self._process.stdout.readline())
        return self

    def set(self, tag, value, status="Good"):
        print(json.dumps([tag, value, status]), file=self._process.stdin, flush=True)
        assert self._process.stdout.readline()

    def kill(self):
        self._process.kill()
        self._process.communicate()


async def serve(port):
    from asyncua import Server, ua
    from asyncua.crypto.permission_rules import User, UserRole

    from hqdesk.monitoring.feeds.certificates import demo_server_identity

    class Users:
        def get_user(self, iserver, username=None, password=None, certificate=None):
            if username is None or (username, password) == (USER, PASSWORD):
                return User(role=UserRole.User)

    server, identity = Server(user_manager=Users()), demo_server_identity()
    await server.init()
    server.set_endpoint(f"opc.tcp://127.0.0.1:{port}")
    await server.load_certificate(identity.certificate)
    await server.load_private_key(identity.key)
    kinds = ua.SecurityPolicyType
    server.set_security_policy([kinds.Basic256Sha256_SignAndEncrypt, kinds.NoSecurity])
    index = await server.register_namespace(NAMESPACE)
    plant = await server.nodes.objects.add_object(index, "UP")
    tags = {}
    for tag, name, value in (
        ("LT1", "Forebay level", 36.0),
        ("FT1", "Outflow", 100.0),
        ("XS1", "U1 available", True),
        ("TT1", "Bearing", 41.0),
    ):
        tags[tag] = await plant.add_variable(ua.NodeId(tag, index), f"{index}:{name}", value)
    feet = ua.EUInformation(DisplayName=ua.LocalizedText("ft"))
    await tags["LT1"].add_property(ua.NodeId("EU1", index), "0:EngineeringUnits", feet)
    async with server:
        print(server.bserver.port, flush=True)
        while line := await asyncio.to_thread(sys.stdin.readline):
            tag, value, status = json.loads(line)
            code = ua.StatusCode(getattr(ua.StatusCodes, status))
            data = ua.DataValue(ua.Variant(value), code, datetime.now(UTC))
            await server.write_attribute_value(tags[tag].nodeid, data)
            print("done", flush=True)


if __name__ == "__main__":
    sys.path[0] = str(Path(__file__).parents[3])
    logging.disable()
    asyncio.run(serve(int(sys.argv[1])))
