//! Internal to gmesp: the node pool, leases and checkpoints, and their gRPC service.
