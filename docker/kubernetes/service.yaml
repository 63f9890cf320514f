apiVersion: v1
kind: Service
metadata:
  name: prioq
  labels:
    app.kubernetes.io/name: prioq
spec:
  selector:
    app.kubernetes.io/name: prioq
  ports:
    - name: http
      port: 8080
      targetPort: http
