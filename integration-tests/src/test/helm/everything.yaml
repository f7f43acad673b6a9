# Values that turn on every part of the chart.
kafka:
  secret: {name: kafka}
auth:
  tokenSecret: {name: admin}
  usersSecret: {name: users}
  viewerSecret: {name: viewer}
tls:
  keystoreSecret: {name: tls}
  passwordSecret: {name: tls}
  caSecret: {name: tls}
imagePullSecrets: [{name: registry}]
service:
  annotations: {note: "1"}
gateway:
  options: {partitions: 2, max-backlog: 2000000, queue-weight: [a=2, b=3]}
node:
  cores: 3
  graceSeconds: 60
  killAfterSeconds: 5
  options:
    allow-command: [/bin/sh]
    enforce-memory: true
    measure-load: false
    label: ["text=$(POD_NAME): 'as' \"it\" is"]
  secrets:
    PGPASSWORD: {name: postgres, key: password}
nodeGroups:
  gpu:
    replicas: 1
    cores: 16
    maxUnavailable: 50%
    graceSeconds: 0
    image: {repository: trainer, tag: "2"}
    kafkaSecret: {name: kafka-gpu}
    resources:
      limits: {memory: 64Gi, nvidia.com/gpu: 4}
    options: {resource: gpu=4}
    nodeSelector: {accelerator: "yes"}
    tolerations: [{key: nvidia.com/gpu, operator: Exists}]
    podLabels: {team: training}
    podAnnotations: {note: "1"}
    env: [{name: TZ, value: UTC}]
    envFrom: [{secretRef: {name: schema-registry}}]
    volumes: [{name: data, persistentVolumeClaim: {claimName: data}}]
    volumeMounts: [{name: data, mountPath: /data}]
    initContainers:
      - name: handler
        image: handler:1
        restartPolicy: Always
        securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
  spare: {replicas: 0}
monitoring:
  podMonitors: {enabled: true, labels: {release: prometheus}}
  rules: {enabled: true}
  dashboard: {enabled: true}
keda: {enabled: true}
