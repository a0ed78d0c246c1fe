runtime: nodejs
description: Retention, restartPolicy and safety rules for eks-observability
