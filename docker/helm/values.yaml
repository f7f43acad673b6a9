# docs/guides/kubernetes.md explains these values. Every Secret that they name must exist in the release's namespace.

# No image is published. Build docker/Dockerfile, and push it to a registry of your own.
image:
  repository: evenkeel
  # By default the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

# The prefix of the pool's topics. Releases that share a Kafka cluster need different ones.
pool: evenkeel

kafka:
  bootstrapServers: kafka:9092
  # Client properties, for TLS and SASL. All the keys of this Secret are files in /etc/evenkeel/kafka.
  secret: {name: "", key: client.properties}

# With neither a token nor users, the chart makes a random token.
auth:
  # The token that may do everything.
  tokenSecret: {name: "", key: token}
  # The file of `gateway --users`.
  usersSecret: {name: "", key: users.csv}
  # The token that Prometheus and KEDA send: that of a viewer of all queues. By default they send the one above.
  viewerSecret: {name: "", key: token}

# With a key store, the gateways serve HTTPS.
tls:
  keystoreSecret: {name: "", key: keystore.p12}
  passwordSecret: {name: "", key: password}
  # The authority that Prometheus trusts for the gateways' certificate.
  caSecret: {name: "", key: ca.crt}

service:
  type: ClusterIP
  port: 8080
  annotations: {}

gateway:
  replicas: 2
  # How many gateways a drain of machines may take at once.
  maxUnavailable: 1
  port: 8080
  resources:
    requests: {cpu: 1}
    limits: {memory: 2Gi}
  # The part of the memory limit that is the JVM's heap.
  heapPercent: 70
  # Options of `evenkeel gateway`, such as {lease: 20s, feed: [orders=ship]}.
  options: {}
  # A constraint without a labelSelector gets that of these pods.
  topologySpreadConstraints:
    - {topologyKey: kubernetes.io/hostname, maxSkew: 1, whenUnsatisfiable: DoNotSchedule, nodeTaintsPolicy: Honor}
    - {topologyKey: topology.kubernetes.io/zone, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway}
  tmpSize: 1Gi
  # These replace the fields of `image` and `kafka.secret`.
  image: {}
  kafkaSecret: {}
  javaOptions: ""
  # These go into the pod as they are.
  env: []
  envFrom: []
  volumes: []
  volumeMounts: []
  initContainers: []
  podLabels: {}
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}
  priorityClassName: ""
  serviceAccountName: ""

node:
  # Ignored while KEDA is enabled.
  replicas: 2
  # How many nodes a rollout, or a drain of machines, may take at once.
  maxUnavailable: 1
  # For metrics and probes.
  port: 9464
  # What each node offers. It is also the pod's CPU request, unless `resources` has one.
  cores: 2
  # Jobs may claim the memory limit, less the heap and 192 MiB for the rest of the JVM.
  resources:
    limits: {memory: 4Gi}
  heapPercent: 10
  # `--grace` and `--kill-after`. The pod's grace period is their sum and 15 s.
  graceSeconds: 20
  killAfterSeconds: 10
  # Options of `evenkeel node`, such as {allow-command: [/usr/bin/convert]}.
  options: {}
  # Variables for the commands that list them, such as {PGPASSWORD: {name: postgres, key: password}}.
  secrets: {}
  topologySpreadConstraints:
    - {topologyKey: kubernetes.io/hostname, maxSkew: 1, whenUnsatisfiable: ScheduleAnyway}
  # Commands run in /tmp. A pod that writes more than this there is evicted.
  tmpSize: 10Gi
  # The rest are as for the gateway.
  image: {}
  kafkaSecret: {}
  javaOptions: ""
  env: []
  envFrom: []
  volumes: []
  volumeMounts: []
  initContainers: []
  podLabels: {}
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}
  priorityClassName: ""
  serviceAccountName: ""

# More nodes, of other kinds. Each group gives only what differs from `node`, such as {large: {replicas: 1, cores: 16}}.
nodeGroups: {}

podSecurityContext:
  runAsNonRoot: true
  runAsUser: 10001
  runAsGroup: 10001
  fsGroup: 10001
  seccompProfile: {type: RuntimeDefault}

securityContext:
  readOnlyRootFilesystem: true
  allowPrivilegeEscalation: false
  capabilities: {drop: [ALL]}

# The labels are those by which your Prometheus and Grafana find such objects.
monitoring:
  podMonitors:
    enabled: false
    interval: 15s
    labels: {}
  rules:
    enabled: false
    labels: {}
  dashboard:
    enabled: false
    labels: {grafana_dashboard: "1"}

# Scales the nodes of `node`. Those of `nodeGroups` keep their number.
keda:
  enabled: false
  minReplicas: 1
  maxReplicas: 20
  pollingSeconds: 10
  # How long nothing must be wanted before the last node goes, if minReplicas is 0.
  cooldownSeconds: 300
  # Do not check the gateways' certificate.
  unsafeSsl: false
  # That of the HorizontalPodAutoscaler. The gateway already delays a fall by its --scale-time.
  behavior:
    scaleDown: {stabilizationWindowSeconds: 0}
