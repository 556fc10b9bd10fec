# Headless: DNS gives every ready pod, and a client with the round_robin policy takes turns among
# them, call by call. A cluster IP would tie all of a connection's calls to one pod.
apiVersion: v1
kind: Service
metadata:
  name: merit
  labels: {app.kubernetes.io/name: merit}
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: merit}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
    - {name: metrics, port: 9464, targetPort: metrics}
