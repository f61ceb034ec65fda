# A Ray cluster for the KubeRay operator, 1.6 or later, with the service beside its head.
# docs/clusters.md explains the sizes. Push the image to your registry and put its name in the
# three places below.
#   kubectl create secret generic fewrs \
#     --from-literal=fewrs_token=$(openssl rand -hex 32) \
#     --from-literal=auth_token=$(openssl rand -hex 32)
#   kubectl apply -f deploy/kuberay.yaml
apiVersion: ray.io/v1
kind: RayCluster
metadata:
  name: fewrs
spec:
  rayVersion: "2.61.0"
  enableInTreeAutoscaling: true
  # A new image replaces every pod at once, since a job refuses nodes of another release.
  upgradeStrategy:
    type: Recreate
  authOptions:
    mode: token
    secretName: fewrs
  headGroupSpec:
    rayStartParams:
      num-cpus: "0"
      memory: "0"
      object-store-memory: "4000000000"
    template:
      spec:
        # A Ray driver must live on a node of its cluster: here, the head's.
        shareProcessNamespace: true
        securityContext:
          runAsNonRoot: true
          runAsUser: 1000
          fsGroup: 1000
        containers:
          - name: head
            image: fewrs-ray:0.1.0
            resources:
              requests: {cpu: "1", memory: 8Gi}
              limits: {memory: 8Gi}
            volumeMounts:
              - {name: ray-logs, mountPath: /tmp/ray}
          - name: service
            image: fewrs-ray:0.1.0
            command:
              - fewrs-server
              - --host=0.0.0.0
              - --port=8000
              - --state=/state
              - --address=$(POD_IP):6379
              - --wait-for-ray
              - --max-upload=2GB
              - --max-unpacked=2GB
            env:
              - name: POD_IP
                valueFrom:
                  fieldRef: {fieldPath: status.podIP}
              - name: FEWRS_TOKEN
                valueFrom:
                  secretKeyRef: {name: fewrs, key: fewrs_token}
              - name: RAY_AUTH_TOKEN
                valueFrom:
                  secretKeyRef: {name: fewrs, key: auth_token}
              # The `memory` of the largest worker group.
              - {name: FEWRS_AUTOSCALE_TO, value: "10000000000"}
            ports:
              - {name: http, containerPort: 8000}
            # Not /readyz: while Ray is away the service still takes jobs and serves results.
            readinessProbe:
              httpGet: {path: /healthz, port: http}
              timeoutSeconds: 10
            resources:
              requests: {cpu: "1", memory: 12Gi}
              limits: {memory: 12Gi}
            volumeMounts:
              - {name: ray-logs, mountPath: /tmp/ray}
              - {name: state, mountPath: /state}
        volumes:
          - name: ray-logs # The name under which the operator shares it with the autoscaler.
            emptyDir: {}
          - name: state
            persistentVolumeClaim: {claimName: fewrs-state}
  workerGroupSpecs:
    - groupName: chains
      replicas: 1
      minReplicas: 1
      maxReplicas: 8
      rayStartParams:
        num-cpus: "4"
        # Left to itself, the operator would offer tasks the container's whole limit.
        memory: "10000000000"
        object-store-memory: "4000000000"
      template:
        spec:
          # The autoscaler needs each pod to be one node. The head's containers must restart.
          restartPolicy: Never
          securityContext:
            runAsNonRoot: true
            runAsUser: 1000
          containers:
            - name: worker
              image: fewrs-ray:0.1.0
              resources:
                requests: {cpu: "4", memory: 16Gi}
                limits: {cpu: "4", memory: 16Gi}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: fewrs-state
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 100Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: fewrs
spec:
  selector:
    ray.io/cluster: fewrs
    ray.io/node-type: head
  ports:
    - {name: http, port: 8000, targetPort: http}
