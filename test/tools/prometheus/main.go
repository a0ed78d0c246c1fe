// Prints the fields of Prometheus's configuration and the functions of its templates.
package main

import (
	"maps"
	"reflect"
	"slices"
	_ "unsafe"

	"eks-observability/tools/fields"

	"github.com/prometheus/common/version"
	"github.com/prometheus/prometheus/config"
	_ "github.com/prometheus/prometheus/plugins"
	"github.com/prometheus/prometheus/template"
	"github.com/prometheus/prometheus/util/features"
)

// Each kind of service discovery registers its field here.
//
//go:linkname discoveries github.com/prometheus/prometheus/discovery.configFields
var discoveries []reflect.StructField

// What targetgroup.Group reads.
type group struct {
	Targets []string          `yaml:"targets"`
	Labels  map[string]string `yaml:"labels"`
}

func main() {
	walker := fields.Walker{
		Tag:   "yaml",
		Known: map[string]string{"time.Duration": "duration", "model.Duration": "period", "relabel.Regexp": "regex", "units.Base2Bytes": "size", "config.Secret": "string"},
		Hidden: map[string][]reflect.StructField{
			"config.ScrapeConfig":       discoveries,
			"config.AlertmanagerConfig": discoveries,
		},
	}
	walker.Known["targetgroup.Group"] = walker.Describe(reflect.TypeFor[group]())
	walker.Describe(reflect.TypeFor[config.Config]())
	registry := features.NewRegistry()
	template.RegisterFeatures(registry)
	walker.Line("functions", slices.Collect(maps.Keys(registry.Get()[features.TemplatingFunctions])))
	walker.Print(version.Version)
}
