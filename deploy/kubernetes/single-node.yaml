# One node with the embedded store. It needs the secrets bms-tls and bms-tokens.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: bms
spec:
  serviceName: bms
  replicas: 1  # A second one would have a store of its own: use cluster.yaml.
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
            - {name: data, mountPath: /var/lib/bms}
      volumes:
        - {name: tls, secret: {secretName: bms-tls}}
        - {name: tokens, secret: {secretName: bms-tokens}}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
