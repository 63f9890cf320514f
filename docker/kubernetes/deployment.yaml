apiVersion: apps/v1
kind: Deployment
metadata:
  name: prioq
  labels:
    app.kubernetes.io/name: prioq
spec:
  # The autoscaler sets the number of replicas.
  selector:
    matchLabels:
      app.kubernetes.io/name: prioq
  strategy:
    rollingUpdate:
      maxUnavailable: 0
  template:
    metadata:
      labels:
        app.kubernetes.io/name: prioq
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      automountServiceAccountToken: false
      # A Service named prioq would otherwise set PRIOQ_PORT to a tcp:// address.
      enableServiceLinks: false
      # Covers the drain delay, the deadline, and delivering the last answers.
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: prioq
          image: prioq:0.1.0
          ports:
            - name: http
              containerPort: 8080
          env:
            # Requests still arrive until every node has dropped this pod from the Service.
            - name: PRIOQ_DRAIN_DELAY
              value: "5"
            - name: PRIOQ_TOKEN
              valueFrom:
                secretKeyRef:
                  name: prioq
                  key: token
                  optional: true
          # Workers follow the CPU limit, and each may take 1 GiB.
          resources:
            requests:
              cpu: "1"
              memory: 1Gi
            limits:
              cpu: "2"
              memory: 3Gi
          livenessProbe:
            httpGet:
              path: /healthz
              port: http
            periodSeconds: 10
            timeoutSeconds: 3
          readinessProbe:
            httpGet:
              path: /readyz
              port: http
            periodSeconds: 2
            timeoutSeconds: 2
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
