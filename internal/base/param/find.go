package param

import (
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/striate-sim/striate/internal/base/fault"
)

// find follows a dotted key down from n. With toChange, the result may be set,
// and an open list gains a name that it lacks.
func (n node) find(key string, toChange bool) (node, error) {
	for parts := strings.Split(key, "."); len(parts) > 0; {
		var err error
		used := 1
		switch n.Kind() {
		case reflect.Struct:
			n, err = n.findMember(parts[0])
		case reflect.Slice:
			n, used, err = n.findElement(parts, toChange)
		default:
			err = fault.About(join(n.path, parts[0]), "unknown key %q: %s is a single value", join(n.path, parts[0]), n.path)
		}
		if err != nil {
			return n, err
		}
		parts = parts[used:]
	}
	return n, nil
}

func (n node) findMember(key string) (node, error) {
	fields := fieldsOf(n.Type())
	if i := slices.IndexFunc(fields, func(f field) bool { return f.key == key }); i >= 0 {
		return n.member(fields[i]), nil
	}
	for f := range n.Type().Fields() {
		if lacks := f.Tag.Get("lacks"); lacks != "" && slices.Contains(strings.Split(lacks, ","), key) {
			return n, fault.About(join(n.path, key), "unknown key %q: %s", join(n.path, key), f.Tag.Get("because"))
		}
	}
	keys := make([]string, len(fields))
	for i, f := range fields {
		keys[i] = f.key
	}
	return n, n.unknown("key", key, keys)
}

// findElement returns the element that the first parts of a key mean, by its position
// or else by its name. It also returns their number, since a name may hold dots.
func (n node) findElement(parts []string, toChange bool) (element node, used int, err error) {
	if toChange {
		n.unshare()
	}
	position, err := strconv.Atoi(parts[0])
	isPosition := err == nil && !n.isNamed()
	if isPosition && position >= 0 && position < n.Len() {
		return n.element(position), 1, nil
	}
	names := make([]string, n.Len())
	for i := range names {
		names[i] = n.name(i)
	}
	for used := len(parts); used > 0; used-- {
		if name := strings.Join(parts[:used], "."); name != "" && slices.Contains(names, name) {
			i := slices.Index(names, name)
			if toChange {
				callHook(true, n.Index(i).Addr())
			}
			return n.element(i), used, nil
		}
	}
	names = slices.DeleteFunc(names, func(name string) bool { return name == "" })
	switch key := join(n.path, parts[0]); {
	case toChange && n.field.isOpen():
		return n.grow(parts[0]), 1, nil
	case n.isNamed() || !isPosition && len(names) > 0:
		return n, 0, n.unknown("name", parts[0], names)
	default:
		return n, 0, fault.About(key, "%s: %s is a list of %d, numbered from 0", key, n.path, n.Len())
	}
}

// unknown is the error for a key or a name, as noun says, that n does not have.
func (n node) unknown(noun, word string, known []string) error {
	hint := Suggest(word, known)
	switch {
	case len(known) == 0:
		hint = "; " + n.path + " is empty"
	case hint == "":
		hint = "; the " + noun + "s are " + strings.Join(known, ", ")
	}
	return fault.About(join(n.path, word), "unknown %s %q%s", noun, join(n.path, word), hint)
}

// Canonical spells a dotted key in one way, as a file's tables give it: an element
// of a list by its position, and of a named list by its name. A part that v lacks is kept as it is.
func Canonical(v any, key string) string {
	for end := len(key); end > 0; end = strings.LastIndex(key[:end], ".") {
		if n, err := root(v).find(key[:end], false); err == nil {
			return n.path + key[end:]
		}
	}
	return key
}

// Within reports whether a dotted key is outer, or lies inside it.
func Within(key, outer string) bool {
	return key == outer || strings.HasPrefix(key, outer+".")
}
