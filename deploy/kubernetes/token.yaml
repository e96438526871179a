# The launch script fills it in. With the token left empty, the coordinator refuses to start.
apiVersion: v1
kind: Secret
metadata:
  name: gmesp-token
  labels: { app.kubernetes.io/name: gmesp, app.kubernetes.io/instance: gmesp-search }
stringData:
  token: ""
