// Picklers have several ways to say "an object of this class". These give all of them one form.
import { Malformed, PyGlobal, PyInstance, type PyValue } from "./values.js";

/** The module of the classes and functions whose code cloudpickle or dill wrote into the file. */
export const DEFINED_IN_FILE = "<defined in the file>";

/** Protocols 0 to 2 use the names of Python 2. */
const RENAMED_MODULES = new Map([
  ["__builtin__", "builtins"],
  ["copy_reg", "copyreg"],
]);

export function makeGlobal(module: string, name: string): PyGlobal {
  const isRange = module === "__builtin__" && name === "xrange";
  return new PyGlobal(RENAMED_MODULES.get(module) ?? module, isRange ? "range" : name);
}

export function recordCall(callee: PyValue, args: PyValue): PyValue {
  if (!Array.isArray(args)) throw new Malformed("a call's arguments are not a tuple");
  const type = asGlobal(callee);
  const [first, second] = args;
  if (type.is("copyreg", "_reconstructor")) return new PyInstance(asGlobal(first), []);
  if (type.is("copyreg", "__newobj__")) return new PyInstance(asGlobal(first), args.slice(1, 16));
  if (type.is("copyreg", "__newobj_ex__") && Array.isArray(second)) {
    return new PyInstance(asGlobal(first), second);
  }
  if (type.is("dill", "_load_type") && typeof first === "string") {
    return new PyGlobal("builtins", first === "SliceType" ? "slice" : first);
  }
  if (type.is("dill", "_create_array") && Array.isArray(second)) {
    const array = new PyInstance(asGlobal(first), second);
    array.state = args[2];
    return array;
  }
  return new PyInstance(type, args);
}

/** Something callable that the file builds for itself is known by its name at best. */
export function asGlobal(callee: PyValue | undefined): PyGlobal {
  if (callee instanceof PyGlobal) return callee;
  if (!(callee instanceof PyInstance))
    throw new Malformed("something is called that is not a name");
  const { type, args } = callee;
  const isClass = type.name === "_make_skeleton_class" || type.name === "_create_type";
  return new PyGlobal(
    DEFINED_IN_FILE,
    isClass && typeof args[1] === "string" ? args[1] : "function",
  );
}
