# kubectl apply -k deploy/kubernetes
# It needs the secrets merit-tls and merit-tokens, which docs/deploy.md shows how to make.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: merit
resources:
  - deployment.yaml
  - service.yaml
  - autoscaler.yaml
  - disruption-budget.yaml
images:
  # Add newName, for the registry that you pushed the image to.
  - name: merit
    newTag: 1.1.0
