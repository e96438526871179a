apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: gmesp-state
  labels: { app.kubernetes.io/name: gmesp, app.kubernetes.io/instance: gmesp-search }
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: { storage: 4Gi }
---
apiVersion: v1
kind: Service
metadata:
  name: gmesp-coordinator
  labels: { app.kubernetes.io/name: gmesp, app.kubernetes.io/instance: gmesp-search }
spec:
  selector: { app.kubernetes.io/instance: gmesp-search, app.kubernetes.io/component: coordinator }
  # A short search may end before its first probe, and its workers must still hear of that.
  publishNotReadyAddresses: true
  ports:
    - { name: grpc, port: 7421 }
---
apiVersion: batch/v1
kind: Job
metadata:
  name: gmesp-coordinator
  labels: { app.kubernetes.io/name: gmesp, app.kubernetes.io/instance: gmesp-search }
spec:
  # Never two coordinators on one checkpoint.
  podReplacementPolicy: Failed
  backoffLimit: 6
  podFailurePolicy:
    rules:
      - action: Ignore
        onPodConditions: [{ type: DisruptionTarget, status: "True" }]
      # Wrong input stays wrong.
      - action: FailJob
        onExitCodes: { operator: In, values: [2] }
  template:
    metadata:
      labels: { app.kubernetes.io/instance: gmesp-search, app.kubernetes.io/component: coordinator }
    spec:
      restartPolicy: Never
      # Time to write the checkpoint.
      terminationGracePeriodSeconds: 60
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        fsGroup: 65532
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: coordinator
          image: "gmesp"
          workingDir: /input
          args:
            - coordinator
            - PROBLEM
            - --listen=0.0.0.0:7421
            - --token-file=/secret/token
            - --checkpoint=/state/checkpoint
            - --output=/state/result.json
            - --linger=30
          ports:
            - { name: grpc, containerPort: 7421 }
          # It listens only once the matrix and the checkpoint are loaded.
          startupProbe: { grpc: { port: 7421 }, periodSeconds: 2, timeoutSeconds: 2, failureThreshold: 300 }
          readinessProbe: { grpc: { port: 7421 }, timeoutSeconds: 5 }
          livenessProbe: { grpc: { port: 7421 }, timeoutSeconds: 5, failureThreshold: 6 }
          resources:
            requests: { cpu: 500m, memory: 2Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: input, mountPath: /input, readOnly: true }
            - { name: secret, mountPath: /secret, readOnly: true }
            - { name: state, mountPath: /state }
      volumes:
        - { name: input, configMap: { name: gmesp-input } }
        - { name: secret, secret: { secretName: gmesp-token } }
        - { name: state, persistentVolumeClaim: { claimName: gmesp-state } }
