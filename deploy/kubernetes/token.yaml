# The launch script fills in both. With the token left empty, the coordinator refuses to start.
apiVersion: v1
kind: Secret
metadata:
  name: gmesp-token
  labels: { app.kubernetes.io/name: gmesp, app.kubernetes.io/instance: gmesp-search }
stringData:
  token: ""
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: gmesp-input
  labels: { app.kubernetes.io/name: gmesp, app.kubernetes.io/instance: gmesp-search }
binaryData: {}
