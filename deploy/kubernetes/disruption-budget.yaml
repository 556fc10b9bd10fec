apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: merit
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: merit}
