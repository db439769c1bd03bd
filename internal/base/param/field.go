// Package param derives help, validation, assignment and serialisation from one
// tagged struct:
//
//	Nu float64 `key:"nu" unit:"nS" help:"lateral weight" min:"0" max:"1000"`
//
// The tags min and max are inclusive bounds, above and below exclusive ones, and
// choices lists the allowed words; on a list they apply to each element, and
// minlen gives its least length. Fields without a key are not parameters.
//
// A parameter is a bool, a number, a string, a struct of parameters (a table) or
// a slice of any of these. An embedded struct is flattened: the outer struct's
// keys hide its keys, as does a tag omit:"nu,tau" on the embedded field.
// Defaults are whatever the struct holds beforehand. A table in a list gets its
// defaults from a SetDefaults pointer method, if it has one.
//
// The tag form changes how a parameter is written:
//
//   - "named": a slice of structs that have a field Name, without a key, is a table
//     whose keys are the names, in order. A dotted key must use a name that is there,
//     unless the tag is "named,open", where a new name is appended. Before a dotted key
//     changes an entry, the hook from BeforeChange is called, if its type has one.
//   - "value": this field, without a key, is the whole entry of a named list, and an expression.
//   - "expression": a string that may be written as a number, and is then kept as its
//     shortest text. Bounds apply if it is a number.
//   - "path": a file's name. See ResolvePaths.
//
// With omit:"zero", JSON leaves a zero or empty value out, and Check lets it be none
// of the choices. Outside a list, use it only where the default is zero too.
//
// A blank field with the tags lacks:"a,b" and because:"…" explains keys that users may expect.
//
// Every function takes a pointer to such a struct, and every error is a
// fault.Input that names the key and has it as its fault.Place.
package param

import (
	"reflect"
	"slices"
	"strings"
	"sync"
)

// field is one parameter of a struct type.
type field struct {
	key   string
	index []int
	tag   reflect.StructTag
}

var fieldCache sync.Map // reflect.Type → []field

func fieldsOf(t reflect.Type) []field {
	cached, _ := fieldCache.Load(t)
	if fields, ok := cached.([]field); ok {
		return fields
	}
	var own []string
	for f := range t.Fields() {
		own = append(own, f.Tag.Get("key"))
	}
	var fields []field
	for f := range t.Fields() {
		if key := f.Tag.Get("key"); key != "" {
			fields = append(fields, field{key, f.Index, f.Tag})
		} else if isFlattened(f) {
			hidden := append(strings.Split(f.Tag.Get("omit"), ","), own...)
			for _, inner := range fieldsOf(f.Type) {
				if !slices.Contains(hidden, inner.key) {
					fields = append(fields, field{inner.key, slices.Concat(f.Index, inner.index), inner.tag})
				}
			}
		}
	}
	fieldCache.Store(t, fields)
	return fields
}

func isFlattened(f reflect.StructField) bool {
	return f.Anonymous && f.Type.Kind() == reflect.Struct && f.Tag.Get("key") == ""
}

func (f field) omitsZero() bool { return f.tag.Get("omit") == "zero" }

func (f field) choices() []string {
	if list := f.tag.Get("choices"); list != "" {
		return strings.Split(list, ",")
	}
	return nil
}

// allowed describes the field's valid values, or is empty if all are.
func (f field) allowed() string {
	if choices := f.choices(); choices != nil {
		return "one of " + strings.Join(choices, ", ")
	}
	var parts []string
	for _, b := range bounds {
		if limit := f.tag.Get(b.tag); limit != "" {
			parts = append(parts, b.words+" "+limit)
		}
	}
	return strings.Join(parts, " and ")
}

// Field describes one parameter to a user.
type Field struct {
	Key     string
	Unit    string
	Help    string
	Allowed string   // such as "at least 0 and at most 1"; empty if any value will do
	Choices []string // the allowed words, if it is one of a few
	Form    Form
	Whole   bool    // it takes whole numbers only
	Value   string  // the present value, as Set reads it
	Table   []Field // the keys of a table, or of each table in a list, with their defaults
}

// Fields describes the parameters of v, in the order of their declaration.
func Fields(v any) []Field {
	return root(v).describeMembers()
}

// Describe describes the parameter with a dotted key.
func Describe(v any, key string) (Field, error) {
	n, err := root(v).find(key, false)
	if err != nil {
		return Field{}, err
	}
	d := n.describe()
	d.Key = key
	return d, nil
}

func (n node) describeMembers() []Field {
	var described []Field
	for _, f := range fieldsOf(n.Type()) {
		described = append(described, n.member(f).describe())
	}
	return described
}

func (n node) describe() Field {
	f := n.field
	d := Field{
		Key: f.key, Unit: f.tag.Get("unit"), Help: f.tag.Get("help"), Form: f.form(),
		Allowed: f.allowed(), Choices: f.choices(), Whole: n.CanInt() || n.CanUint(), Value: n.format(),
	}
	switch {
	case n.Kind() == reflect.Bool:
		d.Choices = []string{"true", "false"}
	case n.Kind() == reflect.Struct:
		d.Table = n.describeMembers()
	case n.Kind() == reflect.Slice && n.Type().Elem().Kind() == reflect.Struct:
		d.Table = node{Value: newElement(n.Type().Elem())}.describeMembers()
	}
	return d
}

// newElement returns a settable list element that holds its defaults.
func newElement(t reflect.Type) reflect.Value {
	element := reflect.New(t)
	if defaulter, ok := element.Interface().(interface{ SetDefaults() }); ok {
		defaulter.SetDefaults()
	}
	return element.Elem()
}

// join appends a key to the dotted path of its table.
func join(path, key string) string {
	if path == "" {
		return key
	}
	return path + "." + key
}
