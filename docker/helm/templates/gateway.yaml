{{- define "evenkeel.gateway" -}}
{{- $tls := .Values.tls }}
{{- $users := .Values.auth.usersSecret }}
command: gateway
scheme: {{ include "evenkeel.scheme" . | upper }}
gracePeriod: 45
startSecrets: {{ list .Values.auth.tokenSecret.name $tls.keystoreSecret.name $tls.passwordSecret.name | toJson }}
deployment:
  # A new gateway loads the whole ledger before an old one goes.
  progressDeadlineSeconds: 1800
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
args:
  - --host=0.0.0.0
  - --port={{ .Values.gateway.port }}
  {{- if $users.name }}
  - --users=/etc/evenkeel/users/{{ $users.key }}
  {{- end }}
  {{- if $tls.keystoreSecret.name }}
  - --tls-keystore=/etc/evenkeel/tls/{{ $tls.keystoreSecret.key }}
  {{- end }}
env:
  {{- with include "evenkeel.token" . }}
  - name: EVENKEEL_TOKEN
    valueFrom:
      secretKeyRef: {{ fromYaml . | toJson }}
  {{- end }}
  {{- if $tls.passwordSecret.name }}
  - name: EVENKEEL_TLS_KEYSTORE_PASSWORD
    valueFrom:
      secretKeyRef: {{ toJson $tls.passwordSecret }}
  {{- end }}
volumes:
  {{- range $name, $secret := dict "users" $users "tls" $tls.keystoreSecret }}
  {{- if $secret.name }}
  - name: {{ $name }}
    secret:
      secretName: {{ quote $secret.name }}
      items: [{key: {{ quote $secret.key }}, path: {{ quote $secret.key }}}]
  {{- end }}
  {{- end }}
container:
  resources: {{ toJson .Values.gateway.resources }}
  # The Service goes on sending requests for a moment after the pod is told to stop.
  lifecycle:
    preStop:
      exec: {command: [sleep, "5"]}
{{- end }}

{{- $gateway := dict "root" . "own" .Values.gateway "suffix" "gateway" "labels" (dict "app.kubernetes.io/component" "gateway") }}
{{- include "evenkeel.workload" (include "evenkeel.gateway" . | fromYaml | set $gateway "role") }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "evenkeel.metadata" $gateway | nindent 2 }}
  {{- with .Values.service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .Values.service.type }}
  ports:
    - {name: {{ include "evenkeel.scheme" . }}, port: {{ .Values.service.port }}, targetPort: http}
  selector:
    {{- include "evenkeel.selector" . | nindent 4 }}
    app.kubernetes.io/component: gateway
