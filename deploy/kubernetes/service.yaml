# For single-node.yaml and cluster.yaml alike. Any node takes any call, so there is no affinity.
apiVersion: v1
kind: Service
metadata:
  name: bms
spec:
  selector: {app.kubernetes.io/name: bms}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
    - {name: http, port: 9464, targetPort: http}
