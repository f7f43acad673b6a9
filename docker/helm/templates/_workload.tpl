{{/*
What gateways and nodes share: a Deployment and its disruption budget. It takes
  root      the chart's context
  own       the values of the gateway, or of one group of nodes
  suffix    the end of the objects' names
  labels    what tells these pods from the release's others
  scaled    whether KEDA sets the replicas
  role      what only this role has: command, args, env, volumes, scheme, gracePeriod, startSecrets, and more fields
            for the deployment and the container
*/}}
{{- define "evenkeel.workload" -}}
{{- $values := .root.Values }}
{{- $selector := merge (include "evenkeel.selector" .root | fromYaml) .labels }}
{{- $image := mergeOverwrite (deepCopy $values.image) .own.image }}
{{- $kafka := mergeOverwrite (deepCopy $values.kafka.secret) .own.kafkaSecret }}
{{- $scheme := .role.scheme | default "HTTP" }}
{{- $secrets := dict "root" .root "names" (append (.role.startSecrets | default list) $kafka.name) }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "evenkeel.metadata" . | nindent 2 }}
spec:
  {{- if not .scaled }}
  replicas: {{ int .own.replicas }}
  {{- end }}
  {{- toYaml .role.deployment | nindent 2 }}
  selector:
    matchLabels:
      {{- toYaml $selector | nindent 6 }}
  template:
    metadata:
      labels:
        {{- merge (dict) $selector .own.podLabels | toYaml | nindent 8 }}
      annotations:
        checksum/secrets: {{ include "evenkeel.checksum" $secrets | quote }}
        {{- with .own.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      # A Service named evenkeel would set EVENKEEL_PORT.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: {{ int .role.gracePeriod }}
      securityContext:
        {{- toYaml $values.podSecurityContext | nindent 8 }}
      {{- with $values.imagePullSecrets }}
      imagePullSecrets:
        {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- range $field := list "serviceAccountName" "priorityClassName" "nodeSelector" "tolerations" "affinity" "initContainers" }}
      {{- with get $.own $field }}
      {{- dict $field . | toYaml | nindent 6 }}
      {{- end }}
      {{- end }}
      {{- with .own.topologySpreadConstraints }}
      topologySpreadConstraints:
        {{- range . }}
        {{- /* Only pods of one revision count, or a rollout could leave all the new ones on one machine. */}}
        {{- $ours := dict "labelSelector" (dict "matchLabels" $selector) "matchLabelKeys" (list "pod-template-hash") }}
        {{- hasKey . "labelSelector" | ternary . (merge (dict) . $ours) | list | toYaml | nindent 8 }}
        {{- end }}
      {{- end }}
      containers:
        - name: {{ .role.command }}
          image: {{ printf "%s:%s" $image.repository ($image.tag | default .root.Chart.AppVersion) | quote }}
          imagePullPolicy: {{ $image.pullPolicy }}
          args:
            - {{ .role.command }}
            - {{ print "--bootstrap-servers=" $values.kafka.bootstrapServers | quote }}
            - --pool={{ $values.pool }}
            {{- if $kafka.name }}
            - --kafka-config=/etc/evenkeel/kafka/{{ $kafka.key }}
            {{- end }}
            {{- toYaml .role.args | nindent 12 }}
            {{- with include "evenkeel.options" .own.options | trim }}
            {{- nindent 12 . }}
            {{- end }}
          env:
            - name: JAVA_OPTS
              value: {{ printf "-XX:MaxRAMPercentage=%d %s" (int .own.heapPercent) .own.javaOptions | trim | quote }}
            {{- with concat (.role.env | default list) .own.env }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          {{- with .own.envFrom }}
          envFrom:
            {{- toYaml . | nindent 12 }}
          {{- end }}
          ports:
            - {name: http, containerPort: {{ int .own.port }}}
          # Only readiness waits for Kafka and the ledger, since a restart would hasten neither.
          startupProbe:
            httpGet: {path: /health/live, port: http, scheme: {{ $scheme }}}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /health/live, port: http, scheme: {{ $scheme }}}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /health/ready, port: http, scheme: {{ $scheme }}}
            periodSeconds: 5
            timeoutSeconds: 3
            failureThreshold: 2
          {{- toYaml .role.container | nindent 10 }}
          terminationMessagePolicy: FallbackToLogsOnError
          securityContext:
            {{- toYaml $values.securityContext | nindent 12 }}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            {{- if $kafka.name }}
            - {name: kafka, mountPath: /etc/evenkeel/kafka, readOnly: true}
            {{- end }}
            {{- /* None has a subPath, with which a changed Secret would never reach the pod. */}}
            {{- range .role.volumes }}
            - {name: {{ .name }}, mountPath: /etc/evenkeel/{{ .name }}, readOnly: true}
            {{- end }}
            {{- with .own.volumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: {{ .own.tmpSize }}}
        {{- if $kafka.name }}
        - name: kafka
          secret: {secretName: {{ quote $kafka.name }}}
        {{- end }}
        {{- with concat (.role.volumes | default list) .own.volumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "evenkeel.metadata" . | nindent 2 }}
spec:
  maxUnavailable: {{ .own.maxUnavailable }}
  # While Kafka is away no pod is ready, which must not keep machines from being drained.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- toYaml $selector | nindent 6 }}
{{- end }}

{{/* A map of options as arguments. A list repeats its option, and false leaves it out. */}}
{{- define "evenkeel.options" -}}
{{- range $name, $given := . }}
{{- range $value := kindIs "slice" $given | ternary $given (list $given) }}
{{- if kindIs "bool" $value }}
{{- if $value }}
- --{{ $name }}
{{- end }}
{{- else }}
{{- /* As text, a million would be 1e+06. Kubernetes would expand $(NAME), and reads $$ as $. */}}
- {{ kindIs "string" $value | ternary $value (toJson $value) | printf "--%s=%s" $name | replace "$" "$$" | quote }}
{{- end }}
{{- end }}
{{- end }}
{{- end }}

{{/*
Changes with the Secrets that a process reads only when it starts, so that an upgrade restarts it. Each Secret's uid is
a salt: whoever may read only pods cannot test guesses at a password against the sum.
*/}}
{{- define "evenkeel.checksum" -}}
{{- $contents := list }}
{{- range compact .names }}
{{- with lookup "v1" "Secret" $.root.Release.Namespace . }}
{{- $contents = append $contents (list .metadata.uid .data) }}
{{- end }}
{{- end }}
{{- toJson $contents | sha256sum }}
{{- end }}
