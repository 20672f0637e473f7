"""Renders Cobbler's sample templates and scripts through its Templar, for a profile and for a system."""

import copy
import json
import logging
import sys
from pathlib import Path
from types import SimpleNamespace

import yaml
from cobbler.templar import Templar

logging.disable(logging.WARNING)
packages = Path(sys.argv[1])
library = packages / "var/lib/cobbler"
defaults = yaml.safe_load((packages / "etc/cobbler/settings.yaml").read_text())
api = SimpleNamespace(settings=lambda: SimpleNamespace(**defaults))

profile = defaults | {
    "autoinstall_snippets_dir": str(library / "snippets"),
    "server": "cobbler.example",
    "http_server": "cobbler.example",
    "name": "web",
    "profile_name": "web",
    "distro_name": "linux",
    "breed": "redhat",
    "os_version": "rhel9",
    "arch": "x86_64",
    "tree": "http://cobbler.example/tree",
    "yum_repo_stanza": "repo --name=extras",
    "yum_config_stanza": "",
    "kernel_options_post": "quiet",
    "name_servers": ["192.0.2.53"],
    "name_servers_search": ["example"],
    "repo_data": [],
    "template_files": {},
    "mgmt_parameters": {},
}
interface = {
    "mac_address": "02:00:00:00:00:01",
    "ip_address": "192.0.2.10",
    "netmask": "255.255.255.0",
    "static": True,
    "management": True,
    "static_routes": ["198.51.100.0/24:192.0.2.1"],
    "dns_name": "web1.example",
    "interface_type": "na",
    "if_gateway": "",
    "mtu": "9000",
    **dict.fromkeys(["interface_master", "bonding_opts", "bridge_opts", "ipv6_address", "ipv6_mtu"], ""),
    **dict.fromkeys(["ipv6_default_gateway", "ipv6_prefix", "dhcp_tag", "virt_bridge"], ""),
    **{key: [] for key in ["ipv6_secondaries", "ipv6_static_routes", "cnames"]},
    "connected_mode": False,
}
system = profile | {
    "name": "web1",
    "system_name": "web1",
    "hostname": "web1.example",
    "gateway": "192.0.2.1",
    "ipv6_autoconfiguration": False,
    "ipv6_default_device": "",
    "interfaces": {
        "eth0": interface,
        "eth1": interface | {"mac_address": "02:00:00:00:00:02", "static": False, "ip_address": "", "dns_name": ""},
    },
}

found = {"engine": sys.modules["Cheetah.Template"].__name__}
for kind, variables in {"profile": profile, "system": system}.items():
    for path in sorted([*library.glob("templates/*"), *library.glob("scripts/*")]):
        templar = Templar(api)
        text = templar.render(path.read_text(), copy.deepcopy(variables), None)
        errors = [(error["rawCode"], error["lineCol"]) for error in templar.last_errors]
        found[f"{kind} {path.relative_to(library)}"] = {"text": text, "errors": errors}
print(json.dumps(found))
