package main

import (
	"maps"
	"reflect"
	"slices"

	"eks-observability/tools/fields"

	"github.com/open-telemetry/opentelemetry-collector-contrib/processor/filterprocessor"
	"github.com/open-telemetry/opentelemetry-collector-contrib/processor/transformprocessor"
	"go.opentelemetry.io/collector/component"
	"go.opentelemetry.io/collector/service"
)

func section[Factory component.Factory](walker *fields.Walker, name string, factories map[component.Type]Factory) {
	var words []string
	byName := func(a, b component.Type) int { return slices.Compare([]byte(a.String()), []byte(b.String())) }
	for _, kind := range slices.SortedFunc(maps.Keys(factories), byName) {
		words = append(words, kind.String()+"="+walker.Describe(reflect.TypeOf(factories[kind].CreateDefaultConfig())))
	}
	walker.Line(name, words)
}

func names[Function interface{ Name() string }](functions []Function) (words []string) {
	for _, function := range functions {
		words = append(words, function.Name()+"=any")
	}
	return words
}

// printFields prints the settings of each component, those of the service, and the functions of OTTL.
func printFields() {
	walker := &fields.Walker{Tag: "mapstructure", Known: map[string]string{
		"time.Duration": "duration", "string": "text", "[]string": "texts", "configopaque.String": "text",
		"configopaque.MapList": "headers",
	}}
	// Each of these may also be written as plain text.
	walker.OrText = []string{"common.ContextStatements", "condition.ContextConditions"}
	all := must(factories())
	section(walker, "receivers", all.Receivers)
	section(walker, "processors", all.Processors)
	section(walker, "exporters", all.Exporters)
	section(walker, "connectors", all.Connectors)
	section(walker, "extensions", all.Extensions)
	walker.Describe(reflect.TypeFor[service.Config]())
	walker.Line("ottl", slices.Concat(
		names(transformprocessor.DefaultLogFunctions()), names(transformprocessor.DefaultSpanFunctions()),
		names(transformprocessor.DefaultSpanEventFunctions()), names(transformprocessor.DefaultMetricFunctions()),
		names(transformprocessor.DefaultDataPointFunctions()), names(transformprocessor.DefaultExemplarFunctions()),
		names(transformprocessor.DefaultProfileFunctions()), names(filterprocessor.DefaultMetricFunctions()),
		names(filterprocessor.DefaultSpanFunctions()), names(filterprocessor.DefaultLogFunctions()),
	))
	walker.Print(version)
}
