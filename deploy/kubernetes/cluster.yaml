# Three nodes on a PostgreSQL of yours. They need the secrets bms-tls, bms-tokens and bms-database.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: bms
spec:
  replicas: 3
  # All old nodes stop before a new one starts, since they cannot read what it writes.
  strategy: {type: Recreate}
  selector:
    matchLabels: {app.kubernetes.io/name: bms}
  template:
    metadata:
      labels: {app.kubernetes.io/name: bms}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: bmsd
          image: bms:0.3.0
          env:
            - {name: BMSD_TLS_CERT, value: /etc/bms/tls/tls.crt}
            - {name: BMSD_TLS_KEY, value: /etc/bms/tls/tls.key}
            - {name: BMSD_TOKEN_FILE, value: /etc/bms/tokens/tokens}
            - {name: BMSD_MAX_ANALYSES, value: "2"}  # Keeps analyses within the memory limit.
            - name: BMSD_DATABASE
              valueFrom:
                secretKeyRef: {name: bms-database, key: url}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: http, containerPort: 9464}
          startupProbe:
            httpGet: {path: /healthz, port: http, scheme: HTTPS}
            periodSeconds: 2
            failureThreshold: 150
          # A failing store makes a node unready. A restart would not mend it.
          livenessProbe:
            httpGet: {path: /healthz, port: http, scheme: HTTPS}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http, scheme: HTTPS}
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {cpu: "2", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tls, mountPath: /etc/bms/tls, readOnly: true}
            - {name: tokens, mountPath: /etc/bms/tokens, readOnly: true}
      volumes:
        - {name: tls, secret: {secretName: bms-tls}}
        - {name: tokens, secret: {secretName: bms-tokens}}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: bms}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: bms
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: bms}
