{{- if .Values.keda.enabled }}
{{- $keda := .Values.keda }}
{{- if gt (int $keda.minReplicas) (int $keda.maxReplicas) }}
{{- fail "keda.minReplicas is more than keda.maxReplicas" }}
{{- end }}
{{- $name := print (include "evenkeel.name" .) "-node" }}
{{- $token := include "evenkeel.viewerToken" . | fromYaml }}
{{- $fixedCores := 0 }}
{{- range .Values.nodeGroups }}
{{- $fixedCores = mul (dig "replicas" $.Values.node.replicas .) (dig "cores" $.Values.node.cores .) | add $fixedCores }}
{{- end }}
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  {{- include "evenkeel.metadata" (dict "root" . "suffix" "node") | nindent 2 }}
spec:
  secretTargetRef:
    - {parameter: token, name: {{ quote $token.name }}, key: {{ quote $token.key }}}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  {{- include "evenkeel.metadata" (dict "root" . "suffix" "node") | nindent 2 }}
spec:
  scaleTargetRef: {name: {{ $name }}}
  minReplicaCount: {{ int $keda.minReplicas }}
  maxReplicaCount: {{ int $keda.maxReplicas }}
  pollingInterval: {{ int $keda.pollingSeconds }}
  cooldownPeriod: {{ int $keda.cooldownSeconds }}
  advanced:
    horizontalPodAutoscalerConfig:
      behavior: {{ toJson $keda.behavior }}
    {{- if $fixedCores }}
    # The gateway counts the cores of the whole pool, some of which the other groups supply.
    scalingModifiers:
      formula: "wanted > {{ $fixedCores }} ? wanted - {{ $fixedCores }} : 0.0"
      target: {{ int .Values.node.cores | quote }}
      metricType: AverageValue
    {{- end }}
  triggers:
    - name: wanted
      type: metrics-api
      metricType: AverageValue
      authenticationRef: {name: {{ $name }}}
      metadata:
        url: {{ include "evenkeel.url" . }}/v1/scale
        valueLocation: coresWanted
        targetValue: {{ int .Values.node.cores | quote }}
        authMode: bearer
        unsafeSsl: {{ quote $keda.unsafeSsl }}
{{- end }}
