# With no `completions`, this is a work queue: lost workers are replaced until one exits with 0,
# which a worker does only when the search has ended.
apiVersion: batch/v1
kind: Job
metadata:
  name: gmesp-workers
  labels: { app.kubernetes.io/name: gmesp, app.kubernetes.io/instance: gmesp-search }
spec:
  parallelism: 4
  backoffLimit: 20
  podFailurePolicy:
    rules:
      - action: Ignore
        onPodConditions: [{ type: DisruptionTarget, status: "True" }]
  template:
    metadata:
      labels: { app.kubernetes.io/instance: gmesp-search, app.kubernetes.io/component: worker }
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        fsGroup: 65532
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: worker
          image: "gmesp"
          args:
            - worker
            - gmesp-coordinator:7421
            - --threads=1
            - --token-file=/secret/token
            # Outlast a coordinator that is moved to another node.
            - --await-restart
            - --connect-timeout=300
          resources:
            requests: { cpu: 1, memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: secret, mountPath: /secret, readOnly: true }
      volumes:
        - { name: secret, secret: { secretName: gmesp-token } }
