# A coordinator and any number of workers, on a network of their own:
#
#   GMESP_INPUT=$PWD GMESP_PROBLEM="matrix.csv -s 40 -t 20" \
#     docker compose -f deploy/compose.yaml up --build --scale worker=4
#
# With neither variable it solves an example. docs/deploy.md has the rest.

x-gmesp: &gmesp
  build:
    context: ..
    dockerfile: deploy/Dockerfile
    args: [BUILD_IMAGE, RUN_IMAGE]
  networks: [search]
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  # Makes the token once, so that workers added later have the same one.
  token:
    <<: *gmesp
    entrypoint: [sh, -c]
    command: ["umask 077; test -s /secret/token || head -c 32 /dev/urandom | base64 >/secret/token"]
    volumes: ["secret:/secret"]

  coordinator:
    <<: *gmesp
    # It lingers so that a worker that starts late hears of the end.
    command: >-
      coordinator ${GMESP_PROBLEM:-network.csv -s 8 -t 4}
      --listen :7421 --token-file /secret/token --linger 5
      --checkpoint /state/checkpoint --output /state/result.json
    volumes: ["${GMESP_INPUT:-../examples}:/input:ro", "secret:/secret:ro", "state:/state"]
    depends_on:
      token: { condition: service_completed_successfully }
    healthcheck:
      test: [CMD, gmesp, status, "127.0.0.1:7421", --token-file, /secret/token]
      interval: 30s
    stop_grace_period: 1m

  worker:
    <<: *gmesp
    command: worker coordinator:7421 --token-file /secret/token --threads ${GMESP_THREADS:-1}
    volumes: ["secret:/secret:ro"]
    depends_on: [coordinator]

networks:
  search:
    internal: true

volumes:
  secret:
  state:
