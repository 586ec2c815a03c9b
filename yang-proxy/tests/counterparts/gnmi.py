"""Drives the gNMI server at a port of 127.0.0.1 with pygnmi. It has no configuration at the start."""

import sys

from pygnmi.client import gNMIclient, gNMIException

PATIENCE = 60
NAMES = "/vlans/vlan[id=*]/name"


def expect(found, expected):
    assert found == expected, f"expected {expected}, found {found}"


def leaves(notification):
    start = notification.get("prefix")
    updates = notification.get("update", [])
    return {"/".join(filter(None, [start, it["path"]])): it["val"] for it in updates}


def get(path, **options):
    return leaves(device.get(path=[path], **options)["notification"][0])


def refusal(call):
    try:
        call()
    except gNMIException as error:
        return error.orig_exc.code().name


def subscribe(mode, /, **subscription):
    paths = [{"path": NAMES, **subscription}]
    return device.subscribe2(subscribe={"subscription": paths, "mode": mode, "encoding": "proto"})


options = [("grpc.enable_http_proxy", 0)]
target = ("127.0.0.1", int(sys.argv[1]))
with gNMIclient(target=target, insecure=True, gnmi_timeout=PATIENCE, grpc_options=options) as device:
    assert "lab-vlans" in [it["name"] for it in device.capabilities()["supported_models"]]

    response = device.set(
        replace=[("/vlans/vlan[id=10]", {"id": 10, "name": "ten"})],
        update=[("/vlans/vlan[id=20]/name", "twenty"), ("lab-system:system/hostname", "core 1")],
        encoding="json_ietf",
    )
    expect([it["op"] for it in response["response"]], ["REPLACE", "UPDATE", "UPDATE"])
    device.set(update=[("/lab-system:system", {"low": -1, "resolver": ["b", "a"]})])

    names = {"vlans/vlan[id=10]/name": "ten", "vlans/vlan[id=20]/name": "twenty"}
    for encoding in ["json", "json_ietf", "proto"]:
        expect(get(NAMES, encoding=encoding), names)
    system = {"hostname": "core 1", "low": -1, "resolver": ["b", "a"]}
    expect(get("lab-system:system", datatype="config"), {"lab-system:system": system})

    invalid = [("/vlans/vlan[id=30]/name", "thirty"), ("lab-system:system/high", -2)]
    expect(refusal(lambda: device.set(update=invalid)), "INVALID_ARGUMENT")
    expect(refusal(lambda: get("/vlans/vlan[id=30]")), "NOT_FOUND")

    once = subscribe("once")
    found = {}
    while "update" in (message := once.get_update(PATIENCE)):
        found |= leaves(message["update"])
    expect(found, names)

    device.set(delete=["/vlans/vlan[id=20]"])
    ten = {"vlans/vlan[id=10]/name": "ten"}
    polled = subscribe("poll")
    expect(leaves(polled.get_update(PATIENCE)["update"]), ten)
    polled.close()

    sampled = subscribe("stream", mode="sample", sample_interval=50_000_000, suppress_redundant=True)
    expect(leaves(sampled.get_update(PATIENCE)["update"]), ten)
    device.set(update=[("/vlans/vlan[id=10]/name", "renamed")])
    expect(leaves(sampled.get_update(PATIENCE)["update"]), {"vlans/vlan[id=10]/name": "renamed"})
    sampled.close()

    # NETCONF does not tell of changes to state.
    on_change = {"subscription": [{"path": NAMES, "mode": "on_change"}], "encoding": "json"}
    try:
        list(device.subscribe(subscribe=on_change))
        raise AssertionError("a subscription to changes was taken")
    except Exception as error:
        expect(error.code().name, "UNIMPLEMENTED")
print("done")
