// The only file that knows N-API. It converts arguments and queues work off the main thread.
// extension/engine/kernels/addon.ts declares the same interface for TypeScript.
#include <napi.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <memory>
#include <set>
#include <string>
#include <utility>

#include "dispatch.h"
#include "learner/boosting.h"
#include "learner/horseshoe.h"
#include "learner/projection.h"
#include "require.h"

namespace shaplens {
namespace {

constexpr int32_t kMostThreads = 1024;

template <class T>
struct Kind;
template <>
struct Kind<uint8_t> {
  static constexpr napi_typedarray_type kType = napi_uint8_array;
  static constexpr const char* kName = "a Uint8Array";
};
template <>
struct Kind<int32_t> {
  static constexpr napi_typedarray_type kType = napi_int32_array;
  static constexpr const char* kName = "an Int32Array";
};
template <>
struct Kind<double> {
  static constexpr napi_typedarray_type kType = napi_float64_array;
  static constexpr const char* kName = "a Float64Array";
};
template <>
struct Kind<Forest> {
  static constexpr napi_type_tag kTag = {0x736861706c656e73, 1};
  static constexpr const char* kName = "a prepared forest";
};
template <>
struct Kind<Terms> {
  static constexpr napi_type_tag kTag = {0x736861706c656e73, 2};
  static constexpr const char* kName = "a list of terms";
};
template <>
struct Kind<Binned> {
  static constexpr napi_type_tag kTag = {0x736861706c656e73, 3};
  static constexpr const char* kName = "a binned table";
};
template <>
struct Kind<RandomForest> {
  static constexpr napi_type_tag kTag = {0x736861706c656e73, 4};
  static constexpr const char* kName = "a grown forest";
};

template <class T>
using Handle = Napi::External<std::shared_ptr<const T>>;

// Tells the garbage collector the object's size, or it would see no reason to free a large one.
template <class T>
Napi::Value Wrap(Napi::Env env, std::shared_ptr<const T> object) {
  const auto bytes = static_cast<int64_t>(object->bytes());
  auto handle = Handle<T>::New(env, new std::shared_ptr<const T>(std::move(object)),
                               [bytes](Napi::BasicEnv owner, std::shared_ptr<const T>* held) {
                                 delete held;
                                 Napi::MemoryManagement::AdjustExternalMemory(owner, -bytes);
                               });
  Napi::MemoryManagement::AdjustExternalMemory(env, bytes);
  handle.TypeTag(&Kind<T>::kTag);
  return handle;
}

// The engine allocates the buffer, because Electron forbids external ones.
template <class T>
Napi::Value ToArray(Napi::Env env, std::span<const T> values) {
  auto array = Napi::TypedArrayOf<T>::New(env, values.size(), Kind<T>::kType);
  std::ranges::copy(values, array.Data());
  return array;
}

using Kept = std::vector<Napi::Reference<Napi::Value>>;

// Reads an object's fields. What they point to lives as long as `kept`, or without it, the call.
class Fields {
 public:
  Fields(const Napi::Value& object, Kept* kept) : kept_(kept) {
    if (!object.IsObject()) throw Napi::TypeError::New(object.Env(), "expected an object");
    object_ = object.As<Napi::Object>();
  }

  bool Has(const char* name) const { return !object_.Get(name).IsUndefined(); }

  Fields Object(const char* name) const { return {object_.Get(name), kept_}; }

  std::vector<Fields> Objects(const char* name) const {
    const Napi::Value value = object_.Get(name);
    if (!value.IsArray()) Reject(name, "an array");
    const auto array = value.As<Napi::Array>();
    std::vector<Fields> objects;
    objects.reserve(array.Length());
    for (uint32_t at = 0; at < array.Length(); ++at) objects.emplace_back(array.Get(at), kept_);
    return objects;
  }

  int32_t Integer(const char* name, int32_t least = 0,
                  int32_t most = std::numeric_limits<int32_t>::max()) const {
    const double number = Number(name);
    if (!(number >= least && number <= most) || number != std::floor(number)) {
      Reject(name, "an integer from " + std::to_string(least) + " to " + std::to_string(most));
    }
    return static_cast<int32_t>(number);
  }

  size_t Count(const char* name) const { return Integer(name, 1); }

  double Number(const char* name) const {
    const Napi::Value value = object_.Get(name);
    if (!value.IsNumber()) Reject(name, "a number");
    return value.As<Napi::Number>().DoubleValue();
  }

  std::string Text(const char* name) const {
    const Napi::Value value = object_.Get(name);
    if (!value.IsString()) Reject(name, "a string");
    return value.As<Napi::String>();
  }

  // `names` lists the enumeration's values in order.
  template <class Enum>
  Enum Choice(const char* name, std::initializer_list<std::string_view> names) const {
    const auto* found = std::ranges::find(names, Text(name));
    if (found == names.end()) Reject(name, "one of the known names");
    return static_cast<Enum>(found - names.begin());
  }

  template <class T>
  std::span<T> Array(const char* name) const {
    const Napi::Value value = object_.Get(name);
    if (!value.IsTypedArray() || value.As<Napi::TypedArray>().TypedArrayType() != Kind<T>::kType) {
      Reject(name, Kind<T>::kName);
    }
    Keep(value);
    auto array = value.As<Napi::TypedArrayOf<T>>();
    return {array.Data(), array.ElementLength()};
  }

  template <class T>
  std::span<T> OptionalArray(const char* name) const {
    return Has(name) ? Array<T>(name) : std::span<T>();
  }

  template <class T>
  std::vector<T> Copy(const char* name) const {
    const std::span<T> array = Array<T>(name);
    return {array.begin(), array.end()};
  }

  template <class T>
  std::shared_ptr<const T> Unwrap(const char* name) const {
    const Napi::Value value = object_.Get(name);
    if (!value.IsExternal() || !value.As<Handle<T>>().CheckTypeTag(&Kind<T>::kTag)) {
      Reject(name, Kind<T>::kName);
    }
    Keep(value);
    return *value.As<Handle<T>>().Data();
  }

 private:
  void Keep(const Napi::Value& value) const {
    if (kept_ != nullptr) kept_->push_back(Napi::Persistent(value));
  }

  [[noreturn]] void Reject(const char* name, const std::string& expected) const {
    throw Napi::TypeError::New(object_.Env(), std::string(name) + " must be " + expected);
  }

  Napi::Object object_;
  Kept* kept_;
};

// Work runs on another thread, and returns the step that builds its result on the main one.
using Finish = std::function<Napi::Value(Napi::Env)>;
using Work = std::function<Finish()>;

class Task final : public Napi::AsyncWorker {
 public:
  Task(Napi::Env env, Work work, Kept kept)
      : AsyncWorker(env, "shaplens"), work_(std::move(work)), kept_(std::move(kept)), done_(env) {}

  Napi::Promise Promise() const { return done_.Promise(); }

 private:
  void Execute() override {
    try {
      finish_ = work_();
    } catch (const Cancelled& error) {
      Fail("cancelled", error);
    } catch (const TooManyTerms& error) {
      Fail("too-many-terms", error);
    } catch (const std::bad_alloc& error) {
      Fail("out-of-memory", error);
    } catch (const std::exception& error) {
      Fail("invalid-argument", error);
    }
  }

  void Fail(const char* code, const std::exception& error) {
    code_ = code;
    SetError(error.what());
  }

  void OnOK() override {
    try {
      done_.Resolve(finish_(Env()));
    } catch (const Napi::Error& error) {
      done_.Reject(error.Value());
    }
  }

  void OnError(const Napi::Error& error) override {
    error.Value().Set("code", code_);
    done_.Reject(error.Value());
  }

  Work work_;
  Finish finish_;
  const char* code_ = "";
  Kept kept_;
  Napi::Promise::Deferred done_;
};

int ReadThreads(const Fields& fields) { return fields.Integer("threads", 1, kMostThreads); }

Control ReadControl(const Fields& fields) {
  const std::span<int32_t> cells = fields.Array<int32_t>("control");
  Require(cells.size() == 2, "control must have two cells");
  return Control(cells.data());
}

template <Work (*kRead)(const Fields&, const Control&)>
Napi::Value Queue(const Napi::CallbackInfo& info) {
  Kept kept;
  const Fields fields(info[0], &kept);
  Work work = kRead(fields, ReadControl(fields));
  // A task deletes itself once it has settled its promise.
  auto* task = new Task(info.Env(), std::move(work), std::move(kept));
  task->Queue();
  return task->Promise();
}

// For work so small that handing it to a thread would take longer than doing it.
template <Work (*kRead)(const Fields&, const Control&)>
Napi::Value RunAtOnce(const Napi::CallbackInfo& info) {
  const Fields fields(info[0], nullptr);
  return kRead(fields, ReadControl(fields))()(info.Env());
}

Napi::Value Describe(Napi::Env env, const std::shared_ptr<const Forest>& forest) {
  std::vector<double> mean(forest->output_count()), magnitude(forest->output_count());
  std::set<int32_t> path_players;
  std::vector<double> table_bytes;
  for (const Tree& tree : forest->trees()) {
    mean[tree.output] += tree.mean;
    magnitude[tree.output] += tree.magnitude;
    path_players.insert(tree.path_players);
    table_bytes.push_back(tree.table_bytes);
  }
  auto result = Napi::Object::New(env);
  result["handle"] = Wrap(env, forest);
  result["tableBytes"] = ToArray<double>(env, table_bytes);
  result["series"] = ToArray(env, forest->series());
  result["seriesCount"] = static_cast<double>(forest->series_count());
  result["mean"] = ToArray<double>(env, mean);
  result["magnitude"] = ToArray<double>(env, magnitude);
  result["pathPlayers"] =
      ToArray<int32_t>(env, std::vector(path_players.begin(), path_players.end()));
  return result;
}

Work ReadPrepare(const Fields& fields, const Control& control) {
  const Fields forest = fields.Object("forest");
  const ForestArrays arrays{.feature_count = forest.Integer("featureCount"),
                            .output_count = forest.Integer("outputCount", 1),
                            .tree_start = forest.Array<int32_t>("treeStart"),
                            .tree_output = forest.Array<int32_t>("treeOutput"),
                            .left = forest.Array<int32_t>("left"),
                            .right = forest.Array<int32_t>("right"),
                            .feature = forest.Array<int32_t>("feature"),
                            .flags = forest.Array<uint8_t>("flags"),
                            .value = forest.Array<double>("value"),
                            .cover = forest.Array<double>("cover"),
                            .category_start = forest.Array<int32_t>("categoryStart"),
                            .categories = forest.Array<int32_t>("categories"),
                            .player = fields.Array<int32_t>("players"),
                            .regressor_start = forest.OptionalArray<int32_t>("regressorStart"),
                            .regressor_feature = forest.OptionalArray<int32_t>("regressorFeature"),
                            .regressor_weight = forest.OptionalArray<double>("regressorWeight")};
  const int threads = ReadThreads(fields);
  return [=]() -> Finish {
    auto prepared = std::make_shared<const Forest>(arrays, threads, control);
    return [prepared](Napi::Env env) { return Describe(env, prepared); };
  };
}

Work ReadListTerms(const Fields& fields, const Control& control) {
  const auto forest = fields.Unwrap<Forest>("forest");
  const size_t order = fields.Integer("order", 1);
  const size_t most_bytes = fields.Integer("mostBytes");
  return [=]() -> Finish {
    auto terms = std::make_shared<const Terms>(forest, order, most_bytes, control);
    return [terms](Napi::Env env) -> Napi::Value {
      auto result = Napi::Object::New(env);
      result["handle"] = Wrap(env, terms);
      result["players"] = ToArray(env, terms->players());
      result["series"] = ToArray(env, terms->series());
      result["seriesCount"] = static_cast<double>(terms->series_count());
      return result;
    };
  };
}

Rows ReadRows(const Fields& fields, size_t features) {
  const std::span<const double> values = fields.Array<double>("values");
  const size_t stride = fields.Integer("rowCount");
  Require(values.size() == stride * features, "rows need a cell for each feature");
  const size_t first = fields.Integer("first"), count = fields.Integer("count");
  Require(first + count <= stride, "the rows asked for lie outside the matrix");
  return {
      .first = values.empty() ? nullptr : values.data() + first, .count = count, .stride = stride};
}

Rule ReadRule(const Fields& fields) {
  return {fields.Copy<double>("points"), fields.Copy<double>("weights")};
}

std::vector<Rule> ReadRules(const Fields& fields, const Forest& forest) {
  std::vector<Rule> rules;
  for (const Fields& rule : fields.Objects("rules")) {
    const size_t players = rule.Integer("players", 0, forest.player_count());
    rules.resize(std::max(rules.size(), players + 1));
    rules[players] = ReadRule(rule);
  }
  return rules;
}

Napi::Value Nothing(Napi::Env env) { return env.Undefined(); }

template <class AnyJob>
Work Running(const AnyJob& job, const Fields& fields) {
  return [job, isa = fields.Text("isa")]() -> Finish {
    Run(job, isa);
    return Nothing;
  };
}

Work ReadRun(const Fields& fields, const Control& control) {
  const Forest& forest = *fields.Unwrap<Forest>("forest");
  const auto method = fields.Choice<Method>(
      "method", {"margin", "quadrature", "single-rows", "linear", "table", "interventional"});
  const size_t features = forest.feature_count();
  const bool interventional = method == Method::kInterventional;
  const Job job{
      .forest = &forest,
      .terms = fields.Has("terms") ? fields.Unwrap<Terms>("terms").get() : nullptr,
      .rows = ReadRows(fields.Object("rows"), features),
      .rules = ReadRules(fields, forest),
      .method = method,
      .precision = fields.Choice<Precision>("precision", {"double", "single"}),
      .threads = ReadThreads(fields),
      .control = control,
      .table_bytes = method == Method::kTable ? fields.Integer("tableBytes") : 0.0,
      .background = interventional ? ReadRows(fields.Object("background"), features) : Rows{},
      .background_groups =
          interventional ? fields.Array<uint8_t>("backgroundGroups") : std::span<uint8_t>(),
      .band_reach = interventional ? fields.Number("bandReach") : 0,
      .values = fields.Array<double>("values"),
      .margin = fields.Array<double>("margin"),
      .total = fields.Array<double>("total")};
  return Running(job, fields);
}

LossJob ReadLossJob(const Fields& fields, const Control& control) {
  const Forest* forest = fields.Unwrap<Forest>("forest").get();
  return {forest, ReadRows(fields.Object("rows"), forest->feature_count()), ReadThreads(fields),
          control};
}

Readout ReadReadout(const Fields& fields) {
  return {fields.Array<double>("intercept"),
          fields.Choice<Link>("link", {"identity", "exp", "expm1", "signed-square", "logistic",
                                       "softmax", "normalized-logistic"}),
          fields.Number("slope")};
}

Work ReadSquares(const Fields& fields, const Control& control) {
  std::vector<Rule> rules;
  for (const Fields& rule : fields.Objects("rules")) rules.push_back(ReadRule(rule));
  const SquaresJob job{ReadLossJob(fields, control),     fields.Integer("output"),
                       fields.Count("stageTrees"),       rules,
                       fields.Array<double>("residual"), fields.Array<double>("values"),
                       fields.Array<double>("total")};
  return Running(job, fields);
}

Work ReadChains(const Fields& fields, const Control& control) {
  const LossJob common = ReadLossJob(fields, control);
  const ChainsJob job{common,
                      ReadReadout(fields.Object("readout")),
                      ReadRows(fields.Object("background"), common.forest->feature_count()),
                      fields.Array<int32_t>("chainRows"),
                      fields.Array<int32_t>("orders"),
                      fields.Array<double>("predictions")};
  return Running(job, fields);
}

bool IsLogLoss(const Fields& fields) { return fields.Choice<bool>("loss", {"squared", "log"}); }

Work ReadSubSage(const Fields& fields, const Control& control) {
  const SubSageJob job{ReadLossJob(fields, control),
                       ReadReadout(fields.Object("readout")),
                       IsLogLoss(fields),
                       fields.Integer("output"),
                       fields.Array<double>("outcome"),
                       fields.Array<uint8_t>("counts"),
                       fields.Array<double>("values")};
  return Running(job, fields);
}

Work ReadProducts(const Fields& fields, const Control& control) {
  const auto scales = fields.Array<double>("scales");
  std::vector<Rule> rules;
  for (const Fields& rule : fields.Objects("rules")) rules.push_back(ReadRule(rule));
  const ProductJob job{.stored = ReadRows(fields.Object("stored"), scales.size()),
                       .rows = ReadRows(fields.Object("rows"), scales.size()),
                       .background = ReadRows(fields.Object("background"), scales.size()),
                       .background_groups = fields.Array<uint8_t>("backgroundGroups"),
                       .groups = fields.Count("groups"),
                       .scales = scales,
                       .gaps = fields.Array<uint8_t>("gaps"),
                       .players = fields.Array<int32_t>("players"),
                       .player_count = fields.Count("playerCount"),
                       .weights = fields.Array<double>("weights"),
                       .order = static_cast<size_t>(fields.Integer("order")),
                       .rules = rules,
                       .threads = ReadThreads(fields),
                       .control = control,
                       .margin = fields.Array<double>("margin"),
                       .values = fields.Array<double>("values")};
  return Running(job, fields);
}

uint32_t ReadSeed(const Fields& fields) {
  const double seed = fields.Number("seed");
  Require(seed >= 0 && seed <= std::numeric_limits<uint32_t>::max(), "the seed is out of range");
  return static_cast<uint32_t>(seed);
}

Work ReadBin(const Fields& fields, const Control& control) {
  const auto is_categorical = fields.Array<uint8_t>("isCategorical");
  const Rows rows = ReadRows(fields.Object("rows"), is_categorical.size());
  return [=, bins = fields.Count("bins"), threads = ReadThreads(fields)]() -> Finish {
    auto data = std::make_shared<const Binned>(rows, is_categorical, bins, threads, control);
    return [data](Napi::Env env) { return Wrap(env, data); };
  };
}

Work ReadGrowForest(const Fields& fields, const Control& control) {
  const auto data = fields.Unwrap<Binned>("data");
  const auto outcome = fields.Array<double>("outcome");
  const Growth growth{.outputs = outcome.size() / data->row_count(),
                      .tried = fields.Count("tried"),
                      .leaf_rows = fields.Count("leafRows"),
                      .depth = fields.Count("depth"),
                      .noise = fields.Has("noise") ? fields.Number("noise") : 0};
  return [=, trees = fields.Count("trees"), seed = ReadSeed(fields),
          threads = ReadThreads(fields)]() -> Finish {
    auto forest =
        std::make_shared<const RandomForest>(data, outcome, growth, trees, seed, threads, control);
    return [forest](Napi::Env env) { return Wrap(env, forest); };
  };
}

Work ReadExportTrees(const Fields& fields, const Control&) {
  return
      [forest = fields.Unwrap<RandomForest>("forest"), count = fields.Count("trees")]() -> Finish {
        return [trees = forest->Export(count)](Napi::Env env) -> Napi::Value {
          auto result = Napi::Object::New(env);
          result["treeStart"] = ToArray<int32_t>(env, trees.tree_start);
          result["treeOutput"] = ToArray<int32_t>(env, trees.tree_output);
          result["left"] = ToArray<int32_t>(env, trees.left);
          result["right"] = ToArray<int32_t>(env, trees.right);
          result["feature"] = ToArray<int32_t>(env, trees.feature);
          result["flags"] = ToArray<uint8_t>(env, trees.flags);
          result["value"] = ToArray<double>(env, trees.value);
          result["cover"] = ToArray<double>(env, trees.cover);
          result["categoryStart"] = ToArray<int32_t>(env, trees.category_start);
          result["categories"] = ToArray<int32_t>(env, trees.categories);
          return result;
        };
      };
}

Work ReadProject(const Fields& fields, const Control& control) {
  return [control, forest = fields.Unwrap<RandomForest>("forest"),
          subsets = fields.Array<uint8_t>("subsets"),
          predictions = fields.Array<double>("predictions"),
          threads = ReadThreads(fields)]() -> Finish {
    Project(*forest, subsets, predictions, threads, control);
    return Nothing;
  };
}

Work ReadCrossFit(const Fields& fields, const Control& control) {
  const CrossFit job{.data = fields.Unwrap<Binned>("data").get(),
                     .outcome = fields.Array<double>("outcome"),
                     .is_log_loss = IsLogLoss(fields),
                     .folds = fields.Array<uint8_t>("folds"),
                     .subsets = fields.Array<uint8_t>("subsets"),
                     .depth = fields.Count("depth"),
                     .leaf_rows = fields.Count("leafRows"),
                     .most_rounds = fields.Count("mostRounds"),
                     .rate = fields.Number("rate"),
                     .seed = ReadSeed(fields),
                     .threads = ReadThreads(fields),
                     .control = control,
                     .predictions = fields.Array<double>("predictions")};
  return [job]() -> Finish {
    Run(job);
    return Nothing;
  };
}

Work ReadHorseshoe(const Fields& fields, const Control& control) {
  const Horseshoe job{.outcome = fields.Array<double>("outcome"),
                      .is_log_loss = IsLogLoss(fields),
                      .lines = fields.Array<double>("lines"),
                      .rules = fields.Array<int32_t>("rules"),
                      .scales = fields.Array<double>("scales"),
                      .first_group = static_cast<size_t>(fields.Integer("firstGroup", 0)),
                      .chains = fields.Count("chains"),
                      .warm_up = fields.Count("warmUp"),
                      .thinning = fields.Count("thinning"),
                      .seed = ReadSeed(fields),
                      .threads = ReadThreads(fields),
                      .control = control,
                      .draws = fields.Array<double>("draws")};
  return [job]() -> Finish {
    Run(job);
    return Nothing;
  };
}

Napi::Object Init(Napi::Env env, Napi::Object exports) {
  auto instruction_sets = Napi::Array::New(env);
  for (const std::string_view name : InstructionSets()) {
    instruction_sets.Set(instruction_sets.Length(), std::string(name));
  }
  exports["instructionSets"] = instruction_sets;
  exports["prepare"] = Napi::Function::New(env, Queue<ReadPrepare>);
  exports["listTerms"] = Napi::Function::New(env, Queue<ReadListTerms>);
  exports["run"] = Napi::Function::New(env, Queue<ReadRun>);
  exports["runAtOnce"] = Napi::Function::New(env, RunAtOnce<ReadRun>);
  exports["squares"] = Napi::Function::New(env, Queue<ReadSquares>);
  exports["chains"] = Napi::Function::New(env, Queue<ReadChains>);
  exports["subSage"] = Napi::Function::New(env, Queue<ReadSubSage>);
  exports["products"] = Napi::Function::New(env, Queue<ReadProducts>);
  exports["bin"] = Napi::Function::New(env, Queue<ReadBin>);
  exports["growForest"] = Napi::Function::New(env, Queue<ReadGrowForest>);
  exports["exportTrees"] = Napi::Function::New(env, Queue<ReadExportTrees>);
  exports["project"] = Napi::Function::New(env, Queue<ReadProject>);
  exports["crossFit"] = Napi::Function::New(env, Queue<ReadCrossFit>);
  exports["horseshoe"] = Napi::Function::New(env, Queue<ReadHorseshoe>);
  return exports;
}

}  // namespace
}  // namespace shaplens

using shaplens::Init;
NODE_API_MODULE(shaplens, Init)
