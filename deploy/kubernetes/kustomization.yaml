# dlr.yaml, with its configuration taken from config/. Apply it with:
#
#   kubectl apply --server-side --force-conflicts -k .
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources: [dlr.yaml]

# The ConfigMap's name ends in a hash of these files, so a change to them restarts the pods.
configMapGenerator:
  - name: dlr-config
    files:
      - config/dlr.yaml   # list here each file that it names, too
    options:
      labels: {app.kubernetes.io/name: dlr}

# `behavior: replace` above would be shorter, but it keeps the old name, with no hash.
patches:
  - patch: |
      apiVersion: v1
      kind: ConfigMap
      metadata: {name: dlr}
      $patch: delete
  - target: {kind: StatefulSet, name: dlr}
    patch: |
      - op: replace
        path: /spec/template/spec/volumes/0/projected/sources/0/configMap/name
        value: dlr-config
