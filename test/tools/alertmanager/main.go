// Prints the fields of Alertmanager's configuration, and the functions and names of its templates.
package main

import (
	html "html/template"
	"maps"
	"reflect"
	"slices"
	text "text/template"

	"eks-observability/tools/fields"

	"github.com/prometheus/alertmanager/config"
	"github.com/prometheus/alertmanager/template"
	"github.com/prometheus/common/version"
)

func main() {
	walker := fields.Walker{Tag: "yaml", Known: map[string]string{
		"time.Duration": "duration", "model.Duration": "period",
		"common.URL": "url", "common.SecretURL": "url", "common.Regexp": "regex", "common.MatchRegexps": "{}regex",
		"common.SecretTemplateURL": "url", "config.SecretTemplateURL": "url", "config.Secret": "string",
		"common.Matchers": "[]string", "config.HostPort": "address",
		// It is a map of these fields or any other value.
		"jira.JiraFieldConfig": "any",
	}}
	walker.Describe(reflect.TypeFor[config.Config]())
	var shipped *text.Template
	if _, err := template.FromGlobs(nil, func(all *text.Template, _ *html.Template) { shipped = all }); err != nil {
		panic(err)
	}
	var names []string
	for _, one := range shipped.Templates() {
		if one.Name() != "" {
			names = append(names, one.Name())
		}
	}
	walker.Line("templates", names)
	walker.Line("functions", slices.Collect(maps.Keys(template.DefaultFuncs)))
	walker.Print(version.Version)
}
