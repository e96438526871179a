"""Runs the Jobs of a manifest as local processes, with folders for volumes. All must succeed.

    run_pods.py MANIFEST FOLDER

This shows what a schema cannot: that names refer to one another, and that gmesp takes the arguments.
"""

# mypy: disable-error-code="import-untyped, import-not-found"

import base64
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import yaml

Manifest = dict[str, Any]

# `kubectl apply` keeps a copy of each resource in its annotations, which the API limits to this.
ANNOTATION_BYTES = 256 * 1024


def make_volume(resource: Manifest, folder: Path) -> None:
    folder.mkdir()
    for name, text in resource.get("stringData", {}).items():
        (folder / name).write_text(text)
    for name, encoded in resource.get("binaryData", {}).items():
        (folder / name).write_bytes(base64.b64decode(encoded))


def mount(pod: Manifest, top: Path, root: Path) -> None:
    """Puts each volume that a container mounts at its path under `root`."""
    root.mkdir()
    volumes = {volume["name"]: volume for volume in pod["volumes"]}
    containers = [*pod.get("initContainers", []), *pod["containers"]]
    for path, name in {it["mountPath"]: it["name"] for each in containers for it in each["volumeMounts"]}.items():
        ((kind, source),) = ((kind, source) for kind, source in volumes[name].items() if kind != "name")
        folder = root / path.lstrip("/")
        if kind in ("emptyDir", "projected"):
            folder.mkdir()
            for part in source.get("sources", []):
                shutil.copytree(top / part["configMap"]["name"], folder, dirs_exist_ok=True)
        else:
            (resource,) = source.values()
            folder.symlink_to((top / resource).resolve(strict=True))


def start(job: Manifest, service: Manifest, top: Path) -> list[subprocess.Popen[bytes]]:
    template = job["spec"]["template"]
    (container,) = template["spec"]["containers"]
    root = top / f"pod-{job['metadata']['name']}"
    mount(template["spec"], top, root)
    # A pod that is restarted runs them again.
    for first in 2 * template["spec"].get("initContainers", []):
        subprocess.run(first["command"], cwd=f"{root}{first['workingDir']}", check=True)
    port = service["spec"]["ports"][0]["port"]
    is_selected = (
        service["spec"]["selector"].items() <= template["metadata"]["labels"].items()
    )
    assert is_selected == (container["args"][0] == "coordinator")
    if is_selected:
        assert all(
            container[f"{kind}Probe"]["grpc"]["port"] == port
            for kind in ["startup", "readiness", "liveness"]
        )

    arguments = []
    for argument in container["args"]:
        argument = argument.replace("=/", f"={root}/")
        argument = argument.replace(
            f"{service['metadata']['name']}:{port}", f"[::1]:{port}"
        )
        arguments.append("--linger=5" if argument.startswith("--linger=") else argument)
    command, folder = (
        [os.environ["GMESP"], *arguments],
        f"{root}{container.get('workingDir', '')}",
    )
    return [
        subprocess.Popen(command, cwd=folder)
        for _ in range(job["spec"].get("parallelism", 1))
    ]


def main() -> None:
    resources, top = (
        list(yaml.safe_load_all(Path(sys.argv[1]).read_text())),
        Path(sys.argv[2]),
    )
    for resource in resources:
        assert len(json.dumps(resource)) < ANNOTATION_BYTES, f"`kubectl apply` would refuse {resource['metadata']}"
        if resource["kind"] in ("Secret", "ConfigMap", "PersistentVolumeClaim"):
            make_volume(resource, top / resource["metadata"]["name"])
    (service,) = (resource for resource in resources if resource["kind"] == "Service")
    pods = [
        pod
        for job in resources
        if job["kind"] == "Job"
        for pod in start(job, service, top)
    ]
    assert len(pods) == 3
    for pod in pods:
        assert pod.wait(timeout=120) == 0, pod.args


if __name__ == "__main__":
    main()
