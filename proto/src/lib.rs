//! Internal to gmesp: the gRPC protocol between a coordinator and its workers.
