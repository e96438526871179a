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
      initContainers:
        # The input comes in pieces, named FILE.NUMBER.
        - name: input
          image: "gmesp"
          workingDir: /pieces
          command:
            - sh
            - -ec
            - |
              for piece in *; do [ ! -f "$piece" ] || : >"../input/${piece%.*}"; done
              for piece in *; do [ ! -f "$piece" ] || cat "$piece" >>"../input/${piece%.*}"; done
          resources:
            requests: { cpu: 100m, memory: 32Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: pieces, mountPath: /pieces, readOnly: true }
            - { name: input, mountPath: /input }
      containers:
        - name: coordinator
          image: "gmesp"
          workingDir: /input
          args:
            - coordinator
            - PROBLEM
            - --listen=:7421
            - --token-file=/secret/token
            - --checkpoint=/state/checkpoint
            - --output=/state/result.json
            - --linger=30
          ports:
            - { name: grpc, containerPort: 7421 }
          # It answers from the start, and is ready once the matrix and the checkpoint are loaded.
          startupProbe: { grpc: { port: 7421 }, periodSeconds: 2, timeoutSeconds: 2, failureThreshold: 30 }
          readinessProbe: { grpc: { port: 7421, service: gmesp.v1.Coordinator }, timeoutSeconds: 5 }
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
        - { name: pieces, projected: { sources: [] } }
        - { name: input, emptyDir: {} }
        - { name: secret, secret: { secretName: gmesp-token } }
        - { name: state, persistentVolumeClaim: { claimName: gmesp-state } }
