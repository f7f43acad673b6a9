{{- if not (or .Values.auth.tokenSecret.name .Values.auth.usersSecret.name) }}
{{- $earlier := lookup "v1" "Secret" .Release.Namespace (include "evenkeel.token" . | fromYaml).name }}
apiVersion: v1
kind: Secret
metadata:
  {{- include "evenkeel.metadata" (dict "root" . "suffix" "token") | nindent 2 }}
data:
  token: {{ dig "data" "token" (randAlphaNum 48 | b64enc) $earlier | quote }}
{{- end }}
