# Three shards of one configuration. Before applying, build and push the image, and create the secret:
#
#   kubectl create secret generic dlr --from-file=mqtt-password --from-file=influxdb-token \
#       --from-file=http-token
#
# To change the number of shards, change `replicas` and the N of --shard together, and see the manual.
#
# Apply it through kustomization.yaml, which replaces the ConfigMap below with config/dlr.yaml.
# `kubectl apply -f` of this file alone works too, but then a changed ConfigMap restarts no pod.
apiVersion: v1
kind: ConfigMap
metadata:
  name: dlr
data:
  dlr.yaml: |
    version: 1
    mqtt:
      url: mqtt://mosquitto:1883
      username: dlr
      password_file: secrets/mqtt-password
    influxdb:
      url: http://influxdb:8086
      token_file: secrets/influxdb-token
    http:
      token_file: secrets/http-token
    stations:
      - id: north
    lines:
      - id: L1
        sections:
          - {id: s1, conductor: AC 240/32, stations: [north], latitude: 55.75, longitude: 37.62}
---
apiVersion: v1
kind: Service
metadata:
  name: dlr
spec:
  # Headless: each shard has its own lines, so each is reached by name, as dlr-0.dlr:8080.
  clusterIP: None
  # A shard that has lost its broker is not ready, and its page must still be there to say so.
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: dlr
  ports:
    - {name: http, port: 8080, targetPort: http}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: dlr
spec:
  replicas: 3
  serviceName: dlr
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      app.kubernetes.io/name: dlr
  template:
    metadata:
      labels:
        app.kubernetes.io/name: dlr
    spec:
      # Otherwise the Service above would set DLR_PORT and the like.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: dlr
          image: registry.example.org/dlr:0.1.0
          args: [run, -c, /etc/dlr/dlr.yaml, --shard, "$(ORDINAL)/3"]
          env:
            - name: ORDINAL   # the label is set from Kubernetes 1.28 on
              valueFrom:
                fieldRef:
                  fieldPath: metadata.labels['apps.kubernetes.io/pod-index']
          ports:
            - {name: http, containerPort: 8080}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
          resources:   # for up to 100,000 sections on 5,000 lines a shard
            requests: {cpu: "1", memory: 1Gi}
            limits: {cpu: "2", memory: 1536Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /etc/dlr, readOnly: true}
            - {name: state, mountPath: /var/lib/dlr}
            - {name: scratch, mountPath: /tmp}
      volumes:
        - name: config
          projected:
            defaultMode: 288   # 0440
            sources:
              - configMap: {name: dlr}
              - secret:
                  name: dlr
                  items:
                    - {key: mqtt-password, path: secrets/mqtt-password}
                    - {key: influxdb-token, path: secrets/influxdb-token}
                    - {key: http-token, path: secrets/http-token}
        - name: scratch
          emptyDir: {sizeLimit: 256Mi}
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 4Gi}   # the outbox takes up to output.outbox_limit_mb
