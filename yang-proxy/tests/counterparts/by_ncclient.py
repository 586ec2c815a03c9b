"""Drives a NETCONF server that has lab-vlans and lab-system. The argument is its port."""

import sys

from ncclient import manager
from ncclient.operations import RPCError
from ncclient.xml_ import to_ele

SYSTEM = "urn:example:lab-system"
VLANS = "urn:example:lab-vlans"


def connect():
    return manager.connect(
        host="127.0.0.1", port=int(sys.argv[1]), username="tester", password="any",
        hostkey_verify=False, allow_agent=False, look_for_keys=False, timeout=60,
    )


def config(content):
    return f'<config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">{content}</config>'


def system(content):
    return config(f'<system xmlns="{SYSTEM}">{content}</system>')


def hostname(session):
    reply = session.get_config("running", ("subtree", f'<system xmlns="{SYSTEM}"><hostname/></system>'))
    return reply.data_ele.findtext(f".//{{{SYSTEM}}}hostname")


def refusal(request):
    try:
        request()
    except RPCError as error:
        return error
    raise AssertionError("the request was not refused")


with connect() as one, connect() as other:
    assert "module lab-system" in one.get_schema("lab-system").data

    vlan = f'<vlans xmlns="{VLANS}"><vlan><id>10</id><name>office</name></vlan></vlans>'
    one.edit_config(config(vlan), target="running", error_option="rollback-on-error")
    found = one.get(("xpath", ({"v": VLANS}, "/v:vlans/v:vlan[v:id='10']/v:name")))
    assert found.data_ele.findtext(f".//{{{VLANS}}}name") == "office"

    with one.locked("candidate"):
        assert refusal(lambda: other.lock("candidate")).tag == "lock-denied"
        one.edit_config(system("<low>5</low><high>1</high>"), target="candidate")
        assert refusal(lambda: one.validate("candidate")).message == "high is below low"
        one.discard_changes()
        one.edit_config(system("<hostname>first</hostname>"), target="candidate")
        one.validate("candidate")
        assert hostname(other) is None
        one.commit()
    assert hostname(other) == "first"

    one.edit_config(system("<hostname>undone</hostname>"), target="candidate")
    one.commit(confirmed=True, timeout="300")
    assert hostname(other) == "undone"
    one.cancel_commit()
    assert hostname(other) == "first"

    one.edit_config(system("<hostname>by-ncclient</hostname>"), target="candidate")
    one.commit(confirmed=True, persist="token")
    other.commit(persist_id="token")

    # The device sends an alarm for each ping.
    other.create_subscription()
    answer = one.dispatch(to_ele(f'<ping xmlns="{SYSTEM}"><host>gateway</host></ping>'))
    assert ">gateway</answer>" in answer.xml
    assert "<text>pinged</text>" in other.take_notification(timeout=60).notification_xml
