module eks-observability/tools/fields

go 1.26.8
