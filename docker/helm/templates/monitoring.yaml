{{- $monitoring := .Values.monitoring }}
{{- if $monitoring.podMonitors.enabled }}
{{- range $role := list "gateway" "node" }}
---
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  {{- include "evenkeel.metadata" (dict "root" $ "suffix" $role "labels" $monitoring.podMonitors.labels) | nindent 2 }}
spec:
  selector:
    matchLabels:
      {{- include "evenkeel.selector" $ | nindent 6 }}
      app.kubernetes.io/component: {{ $role }}
  podMetricsEndpoints:
    - port: http
      path: /metrics
      interval: {{ $monitoring.podMonitors.interval }}
      {{- if eq $role "gateway" }}
      scheme: {{ include "evenkeel.scheme" $ }}
      authorization:
        credentials:
          {{- include "evenkeel.viewerToken" $ | nindent 10 }}
      {{- if $.Values.tls.keystoreSecret.name }}
      tlsConfig:
        # Prometheus calls each pod by its address, which the certificate does not name.
        serverName: {{ include "evenkeel.host" $ }}
        {{- if $.Values.tls.caSecret.name }}
        ca:
          secret: {{ toJson $.Values.tls.caSecret }}
        {{- end }}
      {{- end }}
      {{- end }}
{{- end }}
{{- end }}
{{- if $monitoring.rules.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- include "evenkeel.metadata" (dict "root" . "suffix" "alerts" "labels" $monitoring.rules.labels) | nindent 2 }}
spec:
  {{- .Files.Get "files/alerts.yaml" | nindent 2 }}
{{- end }}
{{- if $monitoring.dashboard.enabled }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "evenkeel.metadata" (dict "root" . "suffix" "dashboard" "labels" $monitoring.dashboard.labels) | nindent 2 }}
data:
  evenkeel.json: |
    {{- .Files.Get "files/dashboard.json" | nindent 4 }}
{{- end }}
