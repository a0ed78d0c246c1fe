// Package fields describes a program's configuration types in the form that proof/kit/checks/fields.ts reads.
package fields

import (
	"fmt"
	"maps"
	"path"
	"reflect"
	"slices"
	"strings"
)

// Walker collects every struct that it reaches.
type Walker struct {
	// Tag is the struct tag that names a field: yaml or mapstructure.
	Tag string
	// Known gives the description of a type, by its name, where reflection cannot tell it.
	Known map[string]string
	// Hidden gives the fields that a type reads in its own code, by the type's name.
	Hidden map[string][]reflect.StructField
	// OrText names the structs that may also be written as text.
	OrText []string

	names map[reflect.Type]string
	lines map[string][]string
}

func has(t reflect.Type, method string) bool {
	_, found := reflect.PointerTo(t).MethodByName(method)
	return found
}

// Line adds a line of words.
func (w *Walker) Line(name string, words []string) {
	if w.lines == nil {
		w.names, w.lines = map[reflect.Type]string{}, map[string][]string{}
	}
	w.lines[name] = words
}

// Describe returns how a field of this type is written.
func (w *Walker) Describe(t reflect.Type) string {
	if t.Kind() == reflect.Pointer {
		return w.Describe(t.Elem())
	}
	if known, found := w.Known[t.String()]; found {
		return known
	}
	if strings.HasPrefix(t.String(), "configoptional.Optional[") {
		value, _ := t.FieldByName("value")
		return "?" + w.Describe(value.Type)
	}
	parsesItself := has(t, "UnmarshalYAML") || has(t, "UnmarshalText") || has(t, "Unmarshal")
	switch {
	case slices.Contains(w.OrText, t.String()):
		return "~" + w.structName(t)
	case t.Kind() == reflect.Struct && !has(t, "UnmarshalText") && (!parsesItself || w.isTagged(t)):
		return w.structName(t)
	case t.Kind() == reflect.String && parsesItself, has(t, "UnmarshalText") && !has(t, "UnmarshalYAML") && !has(t, "Unmarshal"):
		return "string"
	case parsesItself || t.Kind() == reflect.Interface || t.Kind() == reflect.Func:
		return "any"
	case t.Kind() == reflect.Slice:
		return "[]" + w.Describe(t.Elem())
	case t.Kind() == reflect.Map:
		return "{}" + w.Describe(t.Elem())
	case t.Kind() == reflect.String:
		return "string"
	case t.Kind() == reflect.Bool:
		return "bool"
	}
	return "number"
}

func (w *Walker) isTagged(t reflect.Type) bool {
	return len(w.Hidden[t.String()]) > 0 ||
		slices.ContainsFunc(slices.Collect(t.Fields()), func(field reflect.StructField) bool { return field.Tag.Get(w.Tag) != "" })
}

func (w *Walker) structName(t reflect.Type) string {
	if name, found := w.names[t]; found {
		return name
	}
	short, _, _ := strings.Cut(t.Name(), "[")
	name := path.Base(t.PkgPath()) + "." + short
	for _, taken := w.lines[name]; taken; _, taken = w.lines[name] {
		name += "'"
	}
	w.Line(name, nil)
	w.names[t] = name
	w.Line(name, w.fieldsOf(t))
	return name
}

func (w *Walker) fieldsOf(t reflect.Type) (words []string) {
	for _, field := range append(slices.Collect(t.Fields()), w.Hidden[t.String()]...) {
		name, options, _ := strings.Cut(field.Tag.Get(w.Tag), ",")
		inner := field.Type
		if inner.Kind() == reflect.Pointer {
			inner = inner.Elem()
		}
		inline := strings.Contains(options, "inline") || strings.Contains(options, "squash") || strings.Contains(options, "remain")
		switch {
		case name == "-" || strings.HasPrefix(field.Name, "private") || (!field.IsExported() && !field.Anonymous):
		case inline && inner.Kind() == reflect.Struct && w.Known[inner.String()] != "any":
			words = append(words, w.fieldsOf(inner)...)
		case inline:
			words = append(words, "*=any")
		case name == "":
			words = append(words, strings.ToLower(field.Name)+"="+w.Describe(inner))
		default:
			words = append(words, name+"="+w.Describe(inner))
		}
	}
	return words
}

// Print writes the version, then each line in order.
func (w *Walker) Print(version string) {
	fmt.Println("version", strings.TrimPrefix(version, "v"))
	for _, name := range slices.Sorted(maps.Keys(w.lines)) {
		fmt.Println(strings.Join(append([]string{name}, slices.Compact(slices.Sorted(slices.Values(w.lines[name])))...), " "))
	}
}
