{{/* The start of every object's name. It leaves room for the suffixes of this chart and of KEDA. */}}
{{- define "evenkeel.name" -}}
{{- contains "evenkeel" .Release.Name | ternary .Release.Name (print .Release.Name "-evenkeel") | trunc 45 | trimSuffix "-" -}}
{{- end }}

{{- define "evenkeel.selector" -}}
app.kubernetes.io/name: evenkeel
app.kubernetes.io/instance: {{ quote .Release.Name }}
{{- end }}

{{/* Takes root, suffix and optionally labels. */}}
{{- define "evenkeel.metadata" -}}
name: {{ include "evenkeel.name" .root }}-{{ .suffix }}
namespace: {{ quote .root.Release.Namespace }}
labels:
  {{- include "evenkeel.selector" .root | nindent 2 }}
  app.kubernetes.io/version: {{ quote .root.Chart.AppVersion }}
  app.kubernetes.io/managed-by: {{ .root.Release.Service }}
  {{- with .labels }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
{{- end }}

{{- define "evenkeel.host" -}}
{{ include "evenkeel.name" . }}-gateway.{{ .Release.Namespace }}.svc
{{- end }}

{{- define "evenkeel.scheme" -}}
{{ if .Values.tls.keystoreSecret.name }}https{{ else }}http{{ end }}
{{- end }}

{{- define "evenkeel.url" -}}
{{ include "evenkeel.scheme" . }}://{{ include "evenkeel.host" . }}:{{ .Values.service.port }}
{{- end }}

{{/* The name and key of the token that may do everything. It is empty if there are only users. */}}
{{- define "evenkeel.token" -}}
{{- if .Values.auth.tokenSecret.name -}}
{{ toYaml .Values.auth.tokenSecret }}
{{- else if not .Values.auth.usersSecret.name -}}
name: {{ include "evenkeel.name" . }}-token
key: token
{{- end -}}
{{- end }}

{{/* Likewise for the token of Prometheus and KEDA. */}}
{{- define "evenkeel.viewerToken" -}}
{{- if .Values.auth.viewerSecret.name -}}
{{ toYaml .Values.auth.viewerSecret }}
{{- else -}}
{{ include "evenkeel.token" . | required "auth.viewerSecret.name: Prometheus and KEDA need a token, and auth has only users" }}
{{- end -}}
{{- end }}
