package param

import "reflect"

// Hooks let a type follow the changes that keys make to it. They are registered and are not
// methods, so that a public type need not export them.
type hookKey struct {
	of     reflect.Type
	before bool
}

var hooks = map[hookKey]func(pointer reflect.Value){}

func register[T any](before bool, hook func(*T)) {
	hooks[hookKey{reflect.TypeFor[*T](), before}] = func(pointer reflect.Value) { hook(pointer.Interface().(*T)) }
}

func callHook(before bool, pointer reflect.Value) {
	if hook := hooks[hookKey{pointer.Type(), before}]; hook != nil {
		hook(pointer)
	}
}

// BeforeChange registers what happens to an entry of a named list before a dotted key changes it.
// It is for init functions.
func BeforeChange[T any](hook func(*T)) { register(true, hook) }

// AfterChanges registers what [Changed] does with a type. It is for init functions.
func AfterChanges[T any](hook func(*T)) { register(false, hook) }

// Changed tells a value that all keys have been set.
func Changed[T any](value *T) { callHook(false, reflect.ValueOf(value)) }
