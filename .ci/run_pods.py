"""Runs the Jobs of a manifest as local processes, with folders for volumes. All must succeed.

    run_pods.py MANIFEST FOLDER

This shows what a schema cannot: that names refer to one another, and that gmesp takes the arguments.
"""

# mypy: disable-error-code="import-untyped, import-not-found"

import base64
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import yaml

Manifest = dict[str, Any]


def make_volume(resource: Manifest, folder: Path) -> None:
    folder.mkdir()
    for name, text in resource.get("stringData", {}).items():
        (folder / name).write_text(text)
    for name, encoded in resource.get("binaryData", {}).items():
        (folder / name).write_bytes(base64.b64decode(encoded))


def mounts(pod: Manifest, top: Path) -> dict[str, str]:
    """The folder behind each path that the pod mounts."""
    sources = {}
    for volume in pod["volumes"]:
        (source,) = (source for key, source in volume.items() if key != "name")
        (name,) = source.values()
        sources[volume["name"]] = (top / name).resolve(strict=True)
    return {
        mount["mountPath"]: str(sources[mount["name"]])
        for mount in pod["containers"][0]["volumeMounts"]
    }


def start(job: Manifest, service: Manifest, top: Path) -> list[subprocess.Popen[bytes]]:
    template = job["spec"]["template"]
    (container,) = template["spec"]["containers"]
    paths = mounts(template["spec"], top)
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
        for path, folder in paths.items():
            argument = argument.replace(f"={path}/", f"={folder}/")
        argument = argument.replace(
            f"{service['metadata']['name']}:{port}", f"127.0.0.1:{port}"
        )
        arguments.append("--linger=5" if argument.startswith("--linger=") else argument)
    command, folder = (
        [os.environ["GMESP"], *arguments],
        paths.get(container.get("workingDir"), str(top)),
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
