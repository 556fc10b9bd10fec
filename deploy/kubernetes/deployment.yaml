apiVersion: apps/v1
kind: Deployment
metadata:
  name: merit
  labels: {app.kubernetes.io/name: merit}
spec:
  # The autoscaler sets the number of replicas.
  selector:
    matchLabels: {app.kubernetes.io/name: merit}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      # Scraping by annotation copies a pod's labels to its series, so `job` here gives them the job
      # name that the alerts expect.
      labels: {app.kubernetes.io/name: merit, job: merit}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "9464"}
    spec:
      automountServiceAccountToken: false
      # Kubernetes would otherwise add MERIT_* variables for the Service, and those are our flags.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 45
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: merit}
      containers:
        - name: meritd
          image: merit
          env:
            - {name: MERIT_TLS_CERT, value: /etc/merit/tls/tls.crt}
            - {name: MERIT_TLS_KEY, value: /etc/merit/tls/tls.key}
            - {name: MERIT_TOKENS_FILE, value: /etc/merit/tokens/tokens}
            - {name: MERIT_DRAIN_DELAY, value: 10s}
            - {name: MERIT_GRACE_PERIOD, value: 25s}
            # Clients look the Service up again when they reconnect, and so find new replicas.
            - {name: MERIT_MAX_CONNECTION_AGE, value: 60s}
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: health, containerPort: 50052}
            - {name: metrics, containerPort: 9464}
          # The kubelet's probe speaks no TLS, so it asks the plain-text port that serves only health.
          readinessProbe:
            grpc: {port: 50052}
            periodSeconds: 2
            timeoutSeconds: 2
          livenessProbe:
            grpc: {port: 50052}
            periodSeconds: 10
            timeoutSeconds: 5
          # The number of workers follows the CPU limit, and --max-memory the memory limit.
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          # Whole volumes, since a subPath mount would never see a renewed secret.
          volumeMounts:
            - {name: tls, mountPath: /etc/merit/tls, readOnly: true}
            - {name: tokens, mountPath: /etc/merit/tokens, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: merit-tls, defaultMode: 0440}
        - name: tokens
          secret: {secretName: merit-tokens, defaultMode: 0440}
