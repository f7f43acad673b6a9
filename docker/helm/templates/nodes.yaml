{{- define "evenkeel.node" -}}
{{- $limit := .own.resources.limits.memory }}
{{- $limitMb := mul (regexFind "[0-9]+" $limit) (hasSuffix "Gi" $limit | ternary 1024 1) }}
{{- /* However small the percentage, the JVM allows itself a heap of nearly 128 MiB. */}}
{{- $heapMb := div (mul $limitMb .own.heapPercent) 100 | max 128 }}
{{- $jobsMb := sub $limitMb (add $heapMb 192) }}
{{- if lt $jobsMb 1 }}
{{- fail (printf "%s.resources.limits.memory: %s leaves nothing for jobs beside the heap and 192 MiB" .path $limit) }}
{{- end }}
command: node
gracePeriod: {{ add .own.graceSeconds .own.killAfterSeconds 15 }}
deployment:
  strategy:
    rollingUpdate: {maxSurge: 25%, maxUnavailable: {{ .own.maxUnavailable }}}
args:
  - --id=$(POD_NAME)
  - --advertised-host=$(POD_IP)
  - --cores={{ int .own.cores }}
  - --memory-mb={{ $jobsMb }}
  - --grace={{ int .own.graceSeconds }}s
  - --kill-after={{ int .own.killAfterSeconds }}s
  - --metrics-host=0.0.0.0
  - --metrics-port={{ .own.port }}
  {{- range $variable, $_ := .own.secrets }}
  - --secret={{ $variable }}=/etc/evenkeel/secrets/{{ $variable }}
  {{- end }}
env:
  - name: POD_NAME
    valueFrom:
      fieldRef: {fieldPath: metadata.name}
  - name: POD_IP
    valueFrom:
      fieldRef: {fieldPath: status.podIP}
  # Commands inherit it, and the image's own home is read-only.
  - {name: HOME, value: /tmp}
{{- with .own.secrets }}
volumes:
  - name: secrets
    projected:
      sources:
        {{- range $variable, $secret := . }}
        - secret:
            name: {{ quote $secret.name }}
            items: [{key: {{ quote $secret.key }}, path: {{ quote $variable }}}]
        {{- end }}
{{- end }}
container:
  workingDir: /tmp
  resources: {{ merge (deepCopy .own.resources) (dict "requests" (dict "cpu" .own.cores)) | toJson }}
{{- end }}

{{- $groups := list (dict "name" "default" "suffix" "node" "path" "node" "own" .Values.node "scaled" .Values.keda.enabled) }}
{{- range $name, $differences := .Values.nodeGroups }}
{{- $own := mergeOverwrite (deepCopy $.Values.node) $differences }}
{{- $groups = append $groups (dict "name" $name "suffix" (print "node-" $name) "path" (print "nodeGroups." $name) "own" $own) }}
{{- end }}
{{- range $groups }}
{{- $labels := dict "app.kubernetes.io/component" "node" "evenkeel/group" .name }}
{{- include "evenkeel.workload" (merge (dict "root" $ "labels" $labels "role" (include "evenkeel.node" . | fromYaml)) .) }}
{{- end }}
