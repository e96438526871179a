# From the top of a checkout, or of an unpacked archive:
#
#   docker build -f deploy/Dockerfile -t gmesp .

ARG BUILD_IMAGE=rust:1.95-slim-trixie
ARG RUN_IMAGE=debian:trixie-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /source
COPY . .
# An archive brings the program; a checkout compiles it to the same place.
RUN test -x bin/gmesp || cargo install --locked --path . --root .

FROM ${RUN_IMAGE}
COPY --from=build /source/bin/gmesp /usr/local/bin/gmesp
# A new volume takes its owner from the folder that it is mounted on.
RUN mkdir /state /secret && chown 65532:65532 /state /secret
USER 65532:65532
WORKDIR /input
EXPOSE 7421
ENTRYPOINT ["/usr/local/bin/gmesp"]
CMD ["--help"]
