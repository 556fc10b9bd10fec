#include "client/files/matpower/interpreter.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_replace.h"
#include "client/files/matpower/algebra.h"
#include "client/files/matpower/column_names.h"
#include "client/files/matpower/lexer.h"
#include "client/files/refusal.h"

namespace merit::files::matlab {
namespace {

constexpr int kMaxDepth = 48;
constexpr size_t kMaxTextBytes = 256;
constexpr size_t kMaxNameLength = 63;  // MATLAB ignores the rest too.

enum Precedence { kNone, kOr, kAnd, kComparison, kRange, kSum, kProduct };

Precedence PrecedenceOf(const Token& token) {
  if (token.kind != Token::Kind::kSymbol) return kNone;
  if (IsOneOf(token.text, "+ -")) return kSum;
  if (IsOneOf(token.text, "* / .* ./")) return kProduct;
  if (token.Is(":")) return kRange;
  if (IsOneOf(token.text, "== ~= != < <= > >=")) return kComparison;
  return token.Is("&") ? kAnd : token.Is("|") ? kOr : kNone;
}

std::vector<std::pair<std::string, int>> ResultsOf(const IndexFunction& function) {
  std::vector<std::pair<std::string, int>> results;
  int number = 0;
  for (std::string_view rest = function.results; !rest.empty(); Take(rest, " ")) {
    const std::string name(TakeWhile(rest, [](char c) { return c != ' ' && c != '='; }));
    number = Take(rest, "=") ? std::stoi(std::string(TakeWhile(rest, IsDigit))) : number + 1;
    results.emplace_back(name, number);
  }
  return results;
}

class Interpreter {
 public:
  explicit Interpreter(const Text& text)
      : lexer_(text), algebra_(text.file, text.content.size()), token_(lexer_.Next()) {}

  Workspace Run() {
    SkipSeparators();
    if (Accept("function")) FunctionHeader();
    // Nothing after a return runs, and neither does a second function.
    for (SkipSeparators(); !AtEnd() && !token_.Is("return") && !token_.Is("function");
         SkipSeparators()) {
      if (Accept("end") || Accept("endfunction")) {
        SkipSeparators();
        if (!AtEnd() && !token_.Is("function")) Unexpected("nothing after the function's end");
      } else {
        Statement();
        if (!AtEnd() && !AtSeparator()) Unexpected("the end of the statement");
      }
    }
    NameLooseMatrices();
    return std::move(workspace_);
  }

 private:
  // What surrounds an expression.
  struct Context {
    bool in_brackets = false;  // A space then separates values.
    double end = -1;           // What `end` means; negative outside an index.
    int depth = 0;
  };

  bool AtEnd() const { return token_.kind == Token::Kind::kEnd; }
  bool AtSeparator() const { return token_.Is("\n") || token_.Is(";") || token_.Is(","); }

  Token Advance() {
    algebra_.set_line(token_.line);
    return std::exchange(token_, lexer_.Next());
  }

  bool Accept(std::string_view word) {
    if (!token_.Is(word)) return false;
    Advance();
    return true;
  }

  [[noreturn]] void Unexpected(const std::string& wanted) {
    if (!AtEnd()) algebra_.set_line(token_.line);
    algebra_.Fail("expected " + wanted + ", but found " +
                  (AtEnd()           ? "the end of the file"
                   : token_.Is("\n") ? "the end of the line"
                                     : Quoted(token_.text)));
  }

  void Expect(std::string_view symbol) {
    if (!Accept(symbol)) Unexpected(Quoted(symbol));
  }

  void SkipSeparators() {
    while (AtSeparator()) Advance();
  }

  std::string Name() {
    if (token_.kind != Token::Kind::kName) Unexpected("a name");
    return std::string(Advance().text.substr(0, kMaxNameLength));
  }

  std::string DottedName() {
    std::string name = Name();
    while (Accept(".")) name += "." + Name();
    return name;
  }

  std::vector<std::string> NameList() {
    std::vector<std::string> names;
    while (!Accept("]")) {
      names.push_back(Accept("~") ? "~" : Name());
      Accept(",");
    }
    return names;
  }

  void FunctionHeader() {
    const std::vector<std::string> results = Accept("[") ? NameList() : std::vector{Name()};
    if (results.size() == 1) {
      workspace_.result = results[0];
    } else {
      loose_results_ = results;
    }
    Expect("=");
    workspace_.case_name = Name();
    // A file whose name has a hyphen often repeats it here.
    while (!AtEnd() && !AtSeparator() && !token_.Is("(") && !token_.space_before) {
      workspace_.case_name += Advance().text;
    }
    if (Accept("(")) {
      while (token_.kind == Token::Kind::kName || token_.Is(",")) Advance();
      Expect(")");
    }
  }

  // A version 1 case returns its matrices one by one, in this order.
  void NameLooseMatrices() {
    if (loose_results_.empty()) return;
    Variables named = {{"version", Value::Scalar(1)}};
    std::string_view names = "baseMVA bus gen branch areas gencost";
    for (const std::string& result : loose_results_) {
      const std::string_view name = TakeUntil(names, ' ');
      const auto found = workspace_.variables.find(result);
      if (found != workspace_.variables.end()) named.emplace(name, std::move(found->second));
    }
    workspace_.result = "";
    workspace_.variables = std::move(named);
  }

  void Statement() {
    if (Accept("[")) {
      IndexAssignment();
    } else if (Accept("define_constants")) {
      for (const IndexFunction& function : kIndexFunctions) {
        for (const auto& [name, number] : ResultsOf(function)) Set(name, Value::Scalar(number));
      }
    } else {
      Assignment();
    }
  }

  [[noreturn]] void CannotRun(const std::string& name) const {
    algebra_.Fail("a statement with " + Quoted(name) +
                  " is not evaluated, and skipping it could change the case; load the case in "
                  "MATPOWER and write it out with savecase");
  }

  // [PQ, PV, ...] = idx_bus
  void IndexAssignment() {
    const std::vector<std::string> names = NameList();
    Expect("=");
    const std::string called = Name();
    const auto* function = std::find_if(kIndexFunctions.begin(), kIndexFunctions.end(),
                                        [&](const IndexFunction& f) { return f.name == called; });
    if (function == kIndexFunctions.end()) CannotRun(called);
    if (Accept("(")) Expect(")");
    const auto results = ResultsOf(*function);
    if (names.size() > results.size()) {
      algebra_.Fail(called + " has only " + Counted(results.size(), "result"));
    }
    for (size_t i = 0; i < names.size(); ++i) Set(names[i], Value::Scalar(results[i].second));
  }

  void Assignment() {
    const int line = token_.line;
    if (token_.kind != Token::Kind::kName) Unexpected("a statement");
    const std::string name = DottedName();
    if (IsOneOf(name, "if for while switch try")) CannotRun(name);
    if (Accept("=")) {
      Value value = Expression({});
      value.line = line;
      Set(name, std::move(value));
      return;
    }
    Variables& variables = workspace_.variables;
    if (!token_.Is("(") || IsOneOf(name, "disp fprintf error warning load run eval"))
      CannotRun(name);
    const auto found = variables.find(name);
    const Value none;
    const auto subscripts = Subscripts(found != variables.end() ? found->second : none, {});
    if (!Accept("=")) CannotRun(name);
    const bool bracketed = token_.Is("[");
    const Value value = Expression({});
    algebra_.set_line(line);
    Value& matrix = variables.try_emplace(name, Value{.line = line}).first->second;
    if (bracketed && value.is_numeric() && value.cells.empty()) {
      algebra_.Delete(matrix, subscripts);
    } else {
      algebra_.Assign(matrix, subscripts, value);
    }
  }

  void Set(const std::string& name, Value value) {
    Variables& variables = workspace_.variables;
    variables.erase(variables.lower_bound(name + '.'), variables.lower_bound(name + '/'));
    variables[name] = std::move(value);
  }

  Context Deeper(Context context) const {
    if (++context.depth > kMaxDepth) algebra_.Fail("this expression is nested too deeply");
    return context;
  }

  Value Expression(Context context, Precedence above = kNone) {
    Value left = Signed(context);
    while (PrecedenceOf(token_) > above) {
      const Precedence precedence = PrecedenceOf(token_);
      if (context.in_brackets && precedence == kSum && token_.space_before && !token_.space_after) {
        break;
      }
      const std::string_view symbol = Advance().text;
      const Value right = Expression(context, precedence);
      if (precedence != kRange) {
        left = algebra_.Apply(symbol, left, right);
      } else if (Accept(":")) {
        left = algebra_.Range(left, right, Expression(context, precedence));
      } else {
        left = algebra_.Range(left, Value::Scalar(1), right);
      }
    }
    return left;
  }

  // A sign binds less tightly than a power, except within the exponent: -2^-2^2 is -((2^-2)^2).
  Value Signed(Context context, bool is_exponent = false) {
    if (Accept("-")) return algebra_.Negate(Signed(Deeper(context), is_exponent));
    if (Accept("+")) return Signed(Deeper(context), is_exponent);
    if (Accept("~") || Accept("!")) return algebra_.Not(Signed(Deeper(context), is_exponent));
    Value value = Operand(context);
    while (!is_exponent) {
      if (Accept("'") || Accept(".'")) {
        value = algebra_.Transpose(value);
      } else if (token_.Is("^") || token_.Is(".^")) {
        const std::string_view symbol = Advance().text;
        value = algebra_.Apply(symbol, value, Signed(context, /*is_exponent=*/true));
      } else {
        break;
      }
    }
    return value;
  }

  Value Operand(Context context) {
    if (token_.kind == Token::Kind::kNumber) return Value::Scalar(Advance().number);
    if (token_.kind == Token::Kind::kText) {
      const std::string_view text = Advance().text.substr(0, kMaxTextBytes);
      return {.kind = Value::Kind::kText,
              .text = absl::StrReplaceAll({text.data(), text.size()}, {{"''", "'"}})};
    }
    if (context.end >= 0 && Accept("end")) return Value::Scalar(context.end);
    if (token_.kind == Token::Kind::kName) return Reference(context);
    if (Accept("[")) return Matrix(Deeper(context), "]");
    if (Accept("{")) return Matrix(Deeper(context), "}");
    if (!Accept("(")) Unexpected("a value");
    context.in_brackets = false;
    Value value = Expression(Deeper(context));
    Expect(")");
    return value;
  }

  Value Reference(Context context) {
    const std::string name = DottedName();
    const bool has_list = token_.Is("(") && !(context.in_brackets && token_.space_before);
    const Variables& variables = workspace_.variables;
    if (variables.lower_bound(name + '.') != variables.lower_bound(name + '/')) CannotRun(name);
    if (const auto found = variables.find(name); found != variables.end()) {
      return has_list ? algebra_.Select(found->second, Subscripts(found->second, context))
                      : algebra_.Copy(found->second);
    }
    if (IsOneOf(name, "loadcase load")) CannotRun(name);
    std::vector<Value> arguments;
    context.in_brackets = false;
    if (has_list && Accept("(") && !Accept(")")) {
      do {
        arguments.push_back(Expression(Deeper(context)));
      } while (Accept(","));
      Expect(")");
    }
    return algebra_.Call(name, arguments);
  }

  // Whether a comma follows the index that begins here, which decides what its `end` means.
  bool AnotherIndexFollows() {
    Lexer ahead = lexer_;
    int depth = 0;
    for (Token token = token_; token.kind != Token::Kind::kEnd; token = ahead.Next()) {
      if (token.Is("(") || token.Is("[")) ++depth;
      if ((token.Is(")") || token.Is("]")) && --depth < 0) break;
      if (token.Is(",") && depth == 0) return true;
    }
    return false;
  }

  std::vector<Subscript> Subscripts(const Value& matrix, Context context) {
    Expect("(");
    context.in_brackets = false;
    context.end = static_cast<double>(AnotherIndexFollows() ? matrix.rows : matrix.cells.size());
    std::vector<Subscript> subscripts;
    do {
      subscripts.push_back(Accept(":") ? Subscript() : Subscript(Expression(Deeper(context))));
      context.end = static_cast<double>(matrix.columns);
    } while (Accept(","));
    Expect(")");
    return subscripts;
  }

  Value Matrix(Context context, std::string_view close) {
    context.in_brackets = true;
    Value matrix{.kind = close == "}" ? Value::Kind::kOpaque : Value::Kind::kNumbers};
    std::vector<Value> row;
    while (!Accept(close)) {
      if (Accept("\n") || Accept(";")) continue;
      const int line = token_.line;
      row.clear();
      while (!token_.Is(close) && !token_.Is("\n") && !token_.Is(";")) {
        if (AtEnd()) Unexpected(Quoted(close));
        row.push_back(Expression(context));
        if (!Accept(",") && !token_.space_before && !AtSeparator() && !token_.Is(close)) {
          Unexpected("a space, a comma or " + Quoted(close));
        }
      }
      algebra_.set_line(line);
      if (close == "]") algebra_.AppendRows(algebra_.SideBySide(row), matrix);
      if (close == "}") matrix.labels.push_back(row[0].text);
    }
    if (matrix.labels.size() == 1) {
      for (size_t i = 1; i < row.size(); ++i) matrix.labels.push_back(row[i].text);
    }
    return matrix;
  }

  Lexer lexer_;
  Algebra algebra_;
  Token token_;
  Workspace workspace_;
  std::vector<std::string> loose_results_;
};

}  // namespace

Workspace Run(const Text& text) { return Interpreter(text).Run(); }

}  // namespace merit::files::matlab
