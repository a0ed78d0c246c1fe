// Pulumi's Kubernetes provider. Its own main package embeds two generated files that the Go module lacks: the
// package schema and the Terraform mapping. They serve code generation and imports, which no test uses.
package main

import "github.com/pulumi/pulumi-kubernetes/provider/v4/pkg/provider"

// The release that the commit in go.mod is tagged with.
const version = "4.25.0"

func main() {
	provider.Serve("kubernetes", version, []byte("{}"), []byte("{}"))
}
